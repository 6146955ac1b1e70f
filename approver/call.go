package approver

import (
	"encoding/base64"
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
)

// assertionHeader carries a WebAuthn assertion, as JSON in base64url. It is not
// in the body, since the body is part of what the assertion signs.
const assertionHeader = "Passkey-Assertion"

// surface is where the UI runs.
type surface string

const (
	browser surface = "browser"
	window  surface = "window"
	phone   surface = "phone" // any browser at the public URL
)

// call is a request to the owner's API.
type call struct {
	*http.Request
	from    surface
	party   *passkey.Party // of the origin that it came to
	isOwner bool
	session owner.Session
	body    []byte
}

type handler func(http.ResponseWriter, *call) error

// admit lets through what comes from the UI's own origin, and finds out whether it is the owner's.
func (a *Approver) admit(from surface, party *passkey.Party, next handler) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) (err error) {
		c := &call{Request: r, from: from, party: party}
		if r.Method == http.MethodPost {
			if from != window && r.Header.Get("Origin") != party.Address {
				return httpapi.Forbidden("this route is only for Assent's own pages")
			}
			if c.body, err = httpapi.ReadBody(r, httpapi.JSONType, httpapi.MaxBodyBytes); err != nil {
				return err
			}
		}
		if c.isOwner, err = a.isOwner(c); err != nil {
			return err
		}
		err = next(w, c)
		if needed, ok := errors.AsType[*passkeyNeeded](err); ok {
			return httpapi.JSON(w, http.StatusForbidden, needed)
		}
		return err
	}
}

func (a *Approver) isOwner(c *call) (bool, error) {
	if c.from == window {
		return true, nil
	}
	return store.Read(a.server.DB, func(tx *store.Tx) (open bool, err error) {
		c.session, open, err = owner.FindSession(tx, c.party.Origin, httpapi.Bearer(c.Request), a.server.Clock.Wall())
		return open, err
	})
}

func ownerOnly(next handler) handler {
	return func(w http.ResponseWriter, c *call) error {
		if !c.isOwner {
			return httpapi.Refuse("sign_in_required", "only the owner may do this; sign in first").WithChallenge("Bearer")
		}
		return next(w, c)
	}
}

func (c *call) decode(target any) error {
	if err := strictjson.UnmarshalKnown(c.body, target); err != nil {
		return httpapi.Invalid("the body is wrong: %v", err)
	}
	return nil
}

// binaryHeader returns a header's base64url value, and nil if it is absent or malformed.
func (c *call) binaryHeader(name string) []byte {
	value, err := base64.RawURLEncoding.DecodeString(c.Header.Get(name))
	if err != nil {
		return nil
	}
	return value
}

// digest identifies the call by all that it asks for.
func (c *call) digest() string {
	return secret.Hash(c.Method + " " + c.URL.Path + "\n" + string(c.body))
}

// passkeyNeeded answers a call that must be repeated with an assertion for Options.
type passkeyNeeded struct {
	Code        string                 `json:"error"`
	Description string                 `json:"error_description"`
	Options     passkey.RequestOptions `json:"options"`
	Unlock      bool                   `json:"unlock,omitempty"` // the call also has to open the vault
}

func (p *passkeyNeeded) Error() string { return p.Description }

// requirePasskey verifies the call's assertion for a digest. A call that has
// none gets an error that carries the challenge.
func (a *Approver) requirePasskey(tx *store.Tx, c *call, digest string) (passkey.Proof, error) {
	if c.from == window {
		return passkey.Proof{}, httpapi.Refuse("browser_required", "this needs a passkey, which works only in the browser").
			WithStatus(http.StatusForbidden)
	}
	if c.Header.Get(assertionHeader) != "" {
		return c.party.Verify(tx, digest, c.binaryHeader(assertionHeader))
	}
	options, err := c.party.Challenge(tx, digest)
	if err != nil {
		return passkey.Proof{}, err
	}
	return passkey.Proof{}, &passkeyNeeded{Code: "passkey_required", Description: "this needs a passkey", Options: options}
}

// requireToWiden demands a passkey for a call that widens access, unless the owner has never had one.
func (a *Approver) requireToWiden(tx *store.Tx, c *call) error {
	account, err := owner.Load(tx)
	if err == nil && account.Mode == owner.WithPasskey {
		_, err = a.requirePasskey(tx, c, c.digest())
	}
	return err
}

// changing returns a handler that decodes a call's body, makes a change with it in one transaction, and answers 204.
func changing[Body any](a *Approver, change func(*store.Tx, *call, Body) error) handler {
	return func(w http.ResponseWriter, c *call) error {
		var body Body
		if err := c.decode(&body); err != nil {
			return err
		}
		return httpapi.NoContent(w, a.server.DB.Update(func(tx *store.Tx) error { return change(tx, c, body) }))
	}
}

// answerRead answers with what read finds.
func answerRead[T any](w http.ResponseWriter, db *store.DB, read func(*store.Tx) (T, error)) error {
	answer, err := store.Read(db, read)
	if err != nil {
		return err
	}
	return httpapi.OK(w, answer)
}

// answerWrite answers with what write makes, once that is on disk.
func answerWrite[T any](w http.ResponseWriter, db *store.DB, write func(*store.Tx) (T, error)) error {
	answer, err := store.Write(db, write)
	if err != nil {
		return err
	}
	return httpapi.OK(w, answer)
}
