package broker

import (
	"crypto/rand"
	"net/http"

	"golang.org/x/crypto/ssh"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
)

// maxSignRequestBytes holds the longest request that can be signed, with all its bindings, as JSON.
const maxSignRequestBytes = 1 << 20

// Signatures makes approved signatures with SSH keys.
type Signatures struct{ tokens *token.Issuer }

// NewSignatures returns the endpoint for the tokens of one server.
func NewSignatures(tokens *token.Issuer) *Signatures { return &Signatures{tokens: tokens} }

// Serve signs the bytes that its token was approved for. It reads
// them for itself, and refuses unless the approved detail says the same.
func (s *Signatures) Serve(w http.ResponseWriter, r *http.Request) error {
	body, err := httpapi.ReadBody(r, httpapi.JSONType, maxSignRequestBytes)
	if err != nil {
		return err
	}
	approved, err := spend[secretuse.SSHSignature](s.tokens, r, secretuse.SSHSignatureType)
	if err != nil {
		return err
	}
	if approved.secret.Kind != secretuse.SSH {
		return httpapi.Forbidden("the secret %s is not an SSH key", approved.secret.Name)
	}
	var request secretuse.SignRequest
	if err := strictjson.UnmarshalKnown(body, &request); err != nil {
		return httpapi.Invalid("the body is wrong: %v", err)
	}
	signer, err := approved.secret.Signer()
	if err != nil {
		return err
	}
	actual, err := request.Read(signer.PublicKey())
	if err != nil {
		return httpapi.Forbidden("%v", err)
	}
	if err := checkAsApproved(actual, approved.detail); err != nil {
		return err
	}
	signature, err := sign(signer, request)
	if err != nil {
		return err
	}
	return httpapi.OK(w, secretuse.SignResponse{Format: signature.Format, Blob: signature.Blob})
}

func checkAsApproved(actual secretuse.Signing, approved secretuse.SSHSignature) error {
	namesHostWithoutKey := approved.Host != "" && actual.HostKey == "" // the login may be for any host
	switch {
	case actual.Fingerprint != approved.Fingerprint:
		return httpapi.Forbidden("the approval is for another key than %s has", approved.Secret)
	case actual.DataSHA256 != approved.DataSHA256:
		return httpapi.Forbidden("these are not the bytes that were approved")
	case actual != approved.Signing, namesHostWithoutKey:
		return httpapi.Forbidden("the approved request does not describe these bytes truly")
	}
	return nil
}

func sign(signer ssh.Signer, request secretuse.SignRequest) (*ssh.Signature, error) {
	if request.Algorithm == "" {
		return signer.Sign(rand.Reader, request.Data)
	}
	chooser, canChoose := signer.(ssh.AlgorithmSigner)
	if !canChoose {
		return nil, httpapi.Forbidden("this key cannot sign with %s", request.Algorithm)
	}
	return chooser.SignWithAlgorithm(rand.Reader, request.Data, request.Algorithm)
}
