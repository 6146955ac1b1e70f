package passkey

import (
	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/receipt"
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

// Proof is a verified assertion.
type Proof = receipt.Assertion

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
		return RequestOptions{}, httpapi.Conflict("no_passkey", "this needs a passkey, and none is enrolled at this address")
	}
	nonce := secret.Bytes(receipt.NonceSize)
	options, session, err := p.webauthn.BeginLogin(user,
		webauthn.WithChallenge(receipt.Challenge(nonce, digest)),
		webauthn.WithUserVerification(protocol.VerificationRequired))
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
	// A password manager may change whether a passkey can be backed up, which the library would refuse.
	// No decision here rests on that flag, and the signature covers it.
	for i := range user.passkeys {
		user.passkeys[i].Credential.Flags.BackupEligible = assertion.Response.AuthenticatorData.Flags.HasBackupEligible()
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
		AuthenticatorData: []byte(signed.AuthenticatorData), ClientDataJSON: []byte(signed.ClientDataJSON),
		Signature: []byte(signed.Signature),
	}, passkeys.Put(tx, used.ID, used, store.Forever)
}
