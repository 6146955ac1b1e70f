// Package passkey enrols the owner's passkeys and verifies their assertions.
//
// Each assertion is user-verified, made at this exact origin, bound to the
// digest of what it allows, and good once. Make one Party for each origin. Its
// Challenge and Verify are the two steps of an assertion, and its BeginEnrolment
// and FinishEnrolment are those of an enrolment.
package passkey

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	"github.com/go-webauthn/webauthn/webauthn"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/receipt"
)

// Passkey is an enrolled credential.
type Passkey struct {
	ID          string              `json:"id"`
	Name        string              `json:"name"`
	Credential  webauthn.Credential `json:"credential"`
	Recipient   vault.Recipient     `json:"recipient,omitempty"` // empty if it has no PRF
	Origin      string              `json:"origin,omitempty"`    // empty for this computer's, whose port may change
	Endorsement *Proof              `json:"endorsement,omitempty"`
	CreatedAt   time.Time           `json:"created_at"`
	LastUsedAt  time.Time           `json:"last_used_at,omitzero"`
}

// Key returns the passkey's public half.
func (p Passkey) Key(localOrigin string) receipt.Key {
	return receipt.Key{
		ID: p.ID, Origin: cmp.Or(p.Origin, localOrigin), Public: p.Credential.PublicKey, Endorsement: p.Endorsement,
	}
}

var passkeys = store.NewBucket[Passkey]("passkeys")

// idOf gives credential ids, which may have a kilobyte, one short length.
func idOf(credentialID []byte) string {
	return secret.Hash(base64.RawURLEncoding.EncodeToString(credentialID))
}

// List returns the passkeys, oldest first.
func List(tx *store.Tx) ([]Passkey, error) {
	all, err := passkeys.Records(tx, store.Range{})
	slices.SortFunc(all, func(a, b Passkey) int { return a.CreatedAt.Compare(b.CreatedAt) })
	return all, err
}

// Find returns a passkey, or the refusal that there is none.
func Find(tx *store.Tx, id string) (Passkey, error) {
	passkey, found, err := passkeys.Get(tx, id)
	if err == nil && !found {
		err = httpapi.NotFound("there is no such passkey")
	}
	return passkey, err
}

// Party is the WebAuthn relying party of one origin.
type Party struct {
	Address string // its origin
	Origin  string // as its passkeys and sessions record it

	webauthn   *webauthn.WebAuthn
	account    string
	now        func() time.Time
	challenges pool[challenge]
	// Anyone can ask for a sign-in challenge, so those cannot push out the others.
	signIns    pool[challenge]
	enrolments pool[Enrolment]
}

// NewParty returns the relying party of an origin such as http://localhost:7466.
func NewParty(origin string, now func() time.Time) (*Party, error) {
	address, err := url.Parse(origin)
	if err != nil {
		return nil, err
	}
	return newParty(address, address.Hostname(), now)
}

// NewOwnParty is NewParty for the server's issuer. A dev server's can be an address or a container's name,
// which WebAuthn does not take. Its pages then work, but a browser makes no passkey there.
func NewOwnParty(issuer string, now func() time.Time) (*Party, error) {
	address, err := url.Parse(issuer)
	if err != nil {
		return nil, err
	}
	if protocol.ValidateRPID(address.Hostname()) != nil {
		return newParty(address, "localhost", now)
	}
	return newParty(address, address.Hostname(), now)
}

func newParty(address *url.URL, id string, now func() time.Time) (*Party, error) {
	origin := address.String()
	library, err := webauthn.New(&webauthn.Config{
		RPID: id, RPDisplayName: "Assent", RPOrigins: []string{origin},
		AttestationPreference: protocol.PreferNoAttestation,
		AuthenticatorSelection: protocol.AuthenticatorSelection{
			ResidentKey: protocol.ResidentKeyRequirementPreferred, UserVerification: protocol.VerificationRequired,
		},
	})
	return &Party{Address: origin, webauthn: library, account: "Assent owner at " + address.Host, now: now}, err
}

// HasAny reports whether any of the passkeys was enrolled at the party's origin.
func (p *Party) HasAny(enrolled []Passkey) bool {
	return slices.ContainsFunc(enrolled, func(each Passkey) bool { return each.Origin == p.Origin })
}

// user is the owner as the library sees them.
type user struct {
	handle   []byte
	name     string
	passkeys []Passkey
}

func (p *Party) user(tx *store.Tx) (user, error) {
	account, accountErr := owner.Load(tx)
	all, err := List(tx)
	all = slices.DeleteFunc(all, func(each Passkey) bool { return each.Origin != p.Origin })
	return user{handle: account.Handle, name: p.account, passkeys: all}, errors.Join(accountErr, err)
}

func (u user) WebAuthnID() []byte          { return u.handle }
func (u user) WebAuthnName() string        { return u.name }
func (u user) WebAuthnDisplayName() string { return u.name }

func (u user) WebAuthnCredentials() []webauthn.Credential {
	credentials := make([]webauthn.Credential, len(u.passkeys))
	for i, passkey := range u.passkeys {
		credentials[i] = passkey.Credential
	}
	return credentials
}

func refuse(cause any) error {
	if err, ok := cause.(error); ok {
		if detailed, ok := errors.AsType[*protocol.Error](err); ok && detailed.DevInfo != "" {
			cause = fmt.Sprintf("%s (%s)", detailed.Details, detailed.DevInfo)
		}
	}
	return httpapi.Forbidden("the passkey was refused: %v", cause)
}
