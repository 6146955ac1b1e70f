// Package secrets serves the Secrets page. A key comes in here, and nothing gives one back.
//
// The route table calls its Handlers.
package secrets

import (
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/backend/owner/custody"
	"github.com/assent/assent/internal/secretuse"
)

// Handlers answers the calls about secrets.
type Handlers struct {
	DB      *store.DB
	Custody *custody.Service
}

// List describes the secrets, and the presets for a new one.
func (h *Handlers) List(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) (map[string]any, error) {
		all, err := secrets.List(tx)
		return map[string]any{"secrets": all, "presets": secrets.Presets()}, err
	})
}

// Preview describes the secret that a plan would make, so that the owner sees where a key goes before they give it.
func (h *Handlers) Preview(w http.ResponseWriter, c *call.Call) error {
	var plan secretuse.Plan
	if err := c.Decode(&plan); err != nil {
		return err
	}
	described, err := h.describe(plan)
	if err != nil {
		return httpapi.Invalid("%v", err)
	}
	return httpapi.OK(w, described)
}

func (h *Handlers) describe(plan secretuse.Plan) (secretuse.Description, error) {
	described, err := secrets.Describe(plan)
	if err != nil {
		return described, err
	}
	return described, secrets.CheckNotOwn(described, h.Custody.Issuer)
}

type addition struct {
	secretuse.Plan
	SSH        bool   `json:"ssh"`
	Key        string `json:"key"`
	Passphrase string `json:"passphrase"` // of an SSH key
	Replaces   string `json:"replaces"`   // the ID of the secret that has the name, if one does
}

// Add stores a key. What is wrong with it is said before a passkey is asked for.
func (h *Handlers) Add(w http.ResponseWriter, c *call.Call) error {
	var body addition
	if c.Decode(&body) != nil { // whose words could quote the key
		return httpapi.Invalid("the body must be a secret's plan with its key")
	}
	added, err := h.secretOf(body)
	if err != nil {
		return httpapi.Invalid("%v", err)
	}
	return h.change(w, func(tx *store.Tx) error {
		if err := c.RequireToWiden(tx); err != nil {
			return err
		}
		return h.Custody.Add(tx, added, body.Replaces, audit.Entry{})
	})
}

func (h *Handlers) secretOf(body addition) (secrets.Secret, error) {
	if body.SSH {
		key, public, err := secrets.ReadSSHKey([]byte(body.Key), body.Passphrase)
		if err != nil {
			return secrets.Secret{}, err
		}
		body.Key, body.PublicKey = key.Reveal(), public
	}
	described, err := h.describe(body.Plan)
	if err != nil {
		return secrets.Secret{}, err
	}
	return secrets.New(described, body.Key)
}

// Remove narrows access, so a click is enough.
func (h *Handlers) Remove(w http.ResponseWriter, c *call.Call) error {
	var body struct {
		Name string `json:"name"`
		ID   string `json:"id"`
	}
	if err := c.Decode(&body); err != nil {
		return err
	}
	name, err := secretuse.ParseName(body.Name)
	if err != nil {
		return httpapi.Invalid("%v", err)
	}
	return h.change(w, func(tx *store.Tx) error { return h.Custody.Remove(tx, name, body.ID, audit.Entry{}) })
}

func (h *Handlers) change(w http.ResponseWriter, write func(*store.Tx) error) error {
	if err := h.DB.Update(write); err != nil {
		return err
	}
	return httpapi.NoContent(w, h.Custody.Erase())
}
