package passkey

import (
	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

const maxPasskeys = 20

// CreationOptions is what a browser needs to make a passkey.
type CreationOptions = protocol.PublicKeyCredentialCreationOptions

// Permission is the right to enrol a passkey. A server cannot tell a virtual
// authenticator from a real one, so this is the whole guard. It starts with one of the first four.
type Permission struct {
	SetupToken   string
	RecoveryCode string
	Invitation   string // which counts only once the owner has confirmed
	PasskeyID    string // an existing passkey, which has allowed it
	// MatchCode is shown on both sides, for the owner to compare.
	MatchCode string
	// VaultKey opens the profile, so that it can be sealed to the new passkey too.
	VaultKey vault.Key
}

// Enrolment is a passkey on its way in.
type Enrolment struct {
	Permission Permission
	Passkey    Passkey // whole only once FinishEnrolment has returned it
	session    webauthn.SessionData
}

// BeginEnrolment starts making a passkey. The caller has checked the permission.
func (p *Party) BeginEnrolment(tx *store.Tx, name string, permission Permission) (CreationOptions, error) {
	user, err := p.user(tx)
	if err != nil {
		return CreationOptions{}, err
	}
	if permission.RecoveryCode != "" {
		user.passkeys = nil // recovery removes them all, so a device that has one of them may make the replacement
	}
	if len(user.passkeys) >= maxPasskeys {
		return CreationOptions{}, httpapi.Conflict(
			"too_many_passkeys", "there are already %d passkeys; remove one first", maxPasskeys,
		)
	}
	options, session, err := p.webauthn.BeginRegistration(user,
		webauthn.WithExclusions(webauthn.Credentials(user.WebAuthnCredentials()).CredentialDescriptors()))
	if err != nil {
		return CreationOptions{}, err
	}
	p.enrolments.put(
		session.Challenge, Enrolment{Permission: permission, Passkey: Passkey{Name: name}, session: *session}, p.now(),
	)
	return options.Response, nil
}

// FinishEnrolment verifies a browser's new credential. It stores nothing: the
// caller checks that the permission still holds, and then calls Add.
func (p *Party) FinishEnrolment(tx *store.Tx, response []byte) (Enrolment, error) {
	creation, err := protocol.ParseCredentialCreationResponseBytes(response)
	if err != nil {
		return Enrolment{}, refuse(err)
	}
	enrolment, found := p.enrolments.take(
		creation.Response.CollectedClientData.Challenge, p.now(), func(Enrolment) bool { return true },
	)
	if !found {
		return Enrolment{}, refuse("it answers no enrolment that is under way")
	}
	user, err := p.user(tx)
	if err != nil {
		return Enrolment{}, err
	}
	credential, err := p.webauthn.CreateCredential(user, enrolment.session, creation)
	if err != nil {
		return Enrolment{}, refuse(err)
	}
	enrolment.Passkey = Passkey{
		ID: idOf(credential.ID), Name: enrolment.Passkey.Name, Origin: p.Origin, Credential: *credential, CreatedAt: p.now(),
	}
	return enrolment, nil
}

// Add stores a new passkey.
func Add(tx *store.Tx, passkey Passkey) error {
	if passkeys.Has(tx, passkey.ID) {
		return refuse("it is already enrolled")
	}
	return passkeys.Put(tx, passkey.ID, passkey, store.Forever)
}
