package passkey

import (
	"crypto/sha256"
	"slices"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/secret"
)

// SignIn stands in for a digest when an assertion only signs a browser in. No digest has this form.
const SignIn = "sign-in"

// RequestOptions is what a browser needs to make an assertion.
type RequestOptions = protocol.PublicKeyCredentialRequestOptions

type challenge struct {
	digest  string
	nonce   []byte
	session webauthn.SessionData
}

// Proof is a verified assertion. Its challenge is SHA-256(Nonce, then the digest as ASCII).
type Proof struct {
	PasskeyID         string                    `json:"passkey_id"`
	Nonce             protocol.URLEncodedBase64 `json:"nonce"`
	AuthenticatorData protocol.URLEncodedBase64 `json:"authenticator_data"`
	ClientDataJSON    protocol.URLEncodedBase64 `json:"client_data_json"`
	Signature         protocol.URLEncodedBase64 `json:"signature"`
}

func (p *Party) poolFor(digest string) *pool[challenge] {
	if digest == SignIn {
		return &p.signIns
	}
	return &p.challenges
}

// Challenge starts an assertion that will allow the thing with the given digest, and nothing else.
func (p *Party) Challenge(tx *store.Tx, digest string) (RequestOptions, error) {
	user, err := p.user(tx)
	if err != nil {
		return RequestOptions{}, err
	}
	if len(user.passkeys) == 0 {
		return RequestOptions{}, httpapi.Conflict("no_passkey", "this needs a passkey, and none is enrolled")
	}
	nonce := secret.Bytes(32)
	bound := sha256.Sum256(slices.Concat(nonce, []byte(digest)))
	options, session, err := p.webauthn.BeginLogin(user,
		webauthn.WithChallenge(bound[:]), webauthn.WithUserVerification(protocol.VerificationRequired))
	if err != nil {
		return RequestOptions{}, err
	}
	p.poolFor(digest).put(session.Challenge, challenge{digest: digest, nonce: nonce, session: *session}, p.now())
	return options.Response, nil
}

// Verify checks a browser's answer to a Challenge for the same digest, and uses
// that challenge up. Call it in the transaction that does what it allows.
func (p *Party) Verify(tx *store.Tx, digest string, response []byte) (Proof, error) {
	assertion, err := protocol.ParseCredentialRequestResponseBytes(response)
	if err != nil {
		return Proof{}, refuse(err)
	}
	asked, found := p.poolFor(digest).take(assertion.Response.CollectedClientData.Challenge, p.now(),
		func(candidate challenge) bool { return candidate.digest == digest })
	if !found {
		return Proof{}, refuse("it answers a challenge for something else, or one that was used or has expired")
	}
	user, err := p.user(tx)
	if err != nil {
		return Proof{}, err
	}
	credential, err := p.webauthn.ValidateLogin(user, asked.session, assertion)
	if err != nil {
		return Proof{}, refuse(err)
	}
	if credential.Authenticator.CloneWarning {
		return Proof{}, refuse("its signature counter went back, as that of a copy would")
	}
	used, err := Find(tx, idOf(credential.ID))
	if err != nil {
		return Proof{}, err
	}
	used.Credential, used.LastUsedAt = *credential, p.now()
	signed := assertion.Raw.AssertionResponse
	return Proof{
		PasskeyID: used.ID, Nonce: asked.nonce,
		AuthenticatorData: signed.AuthenticatorData, ClientDataJSON: signed.ClientDataJSON, Signature: signed.Signature,
	}, passkeys.Put(tx, used.ID, used, store.Forever)
}
