package evidence

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"strings"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
)

const signatureName = "as_signature"

// Signer returns a compact JWS of the given typ, whose payload is exactly the given JSON.
type Signer func(tokenType string, payload json.RawMessage) (string, error)

// attached signs a value's RFC 8785 form.
func (sign Signer) attached(tokenType string, value any) (string, error) {
	payload, err := strictjson.Canonical(value)
	if err != nil {
		return "", err
	}
	return sign(tokenType, payload)
}

// detached leaves the payload out (RFC 7515 appendix F).
func (sign Signer) detached(tokenType string, value any) (string, error) {
	whole, err := sign.attached(tokenType, value)
	if err != nil {
		return "", err
	}
	parts := strings.Split(whole, ".")
	return parts[0] + ".." + parts[2], nil
}

// checkSignature takes either form.
func checkSignature(signature, tokenType string, signed strictjson.Node, keys jose.KeySet) error {
	canonical, err := strictjson.Canonical(signed.JSON())
	if err != nil {
		return err
	}
	parts, payload := strings.Split(signature, "."), base64.RawURLEncoding.EncodeToString(canonical)
	if len(parts) != 3 || parts[1] != "" && parts[1] != payload {
		return errors.New("its signature is missing, or is over something else")
	}
	token, err := jose.Parse(parts[0]+"."+payload+"."+parts[2], &struct{}{})
	if err != nil || !token.Header.HasType(tokenType) || keys.Verify(token) != nil {
		return errors.New("the issuer has not signed it as it stands")
	}
	return nil
}
