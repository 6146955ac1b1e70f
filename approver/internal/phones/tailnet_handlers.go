package phones

import (
	"cmp"
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// ShowTailnet answers with the owner's choice, and with how far the node has come.
func (s *Server) ShowTailnet(w http.ResponseWriter, _ *call.Call) error {
	run := s.tailnetRun()
	answer := struct {
		TailnetChoice
		TailnetStatus
		Missing string `json:"missing,omitempty"` // why it cannot be turned on
	}{TailnetChoice: run.choice, TailnetStatus: run.status}
	answer.State = cmp.Or(answer.State, Off)
	if s.Node == nil || s.state().Fixed {
		answer.State = Unavailable
	} else if err := s.Node.Check(); err != nil {
		answer.Missing = err.Error()
	}
	return httpapi.OK(w, answer)
}

// TailnetLink returns the page on which the owner takes the node's next step.
func (s *Server) TailnetLink() (string, error) {
	link := s.tailnetRun().status.Link
	if link == "" {
		return "", httpapi.Conflict("no_link", "Tailscale is not waiting for anything")
	}
	return link, nil
}

// SetTailnet turns the node on or off, or changes its reach. Each takes a passkey:
// one way widens access, and the other may cut off the phone that holds the only passkey.
func (s *Server) SetTailnet(tx *store.Tx, c *call.Call, wanted TailnetChoice) error {
	wanted, err := wanted.checked()
	if err != nil {
		return httpapi.Invalid("%v", err)
	}
	stored, _, err := storedTailnet.Get(tx)
	if err != nil {
		return err
	}
	if err := s.checkTailnetChange(stored, wanted); err != nil || wanted == stored {
		return err
	}
	if err := c.RequireToWiden(tx); err != nil {
		return err
	}
	tx.Install(func() { s.follow(wanted) })
	return errors.Join(storedTailnet.Put(tx, wanted), s.Log.Append(tx, audit.Entry{
		Kind: audit.PublicChanged, Text: wanted.describe(),
	}))
}

func (s *Server) checkTailnetChange(stored, wanted TailnetChoice) error {
	switch {
	case s.Node == nil:
		return httpapi.Conflict("offline", "a dev server stays offline")
	case s.state().Fixed:
		return errFixed
	case !wanted.isOn():
		return nil
	case s.state().Public != Public{}: // a phone is paired at one origin
		return httpapi.Conflict("one_address", "phones have a public URL of your own; remove that first")
	case s.tailnetRun().status.State == SigningOut: // which a new choice would cut short
		return httpapi.Conflict("signing_out", "Assent is still signing out of Tailscale")
	case stored.isOn() && stored.ControlURL != wanted.ControlURL: // the old one would never be signed out of
		return httpapi.Conflict("signed_in", "turn Tailscale off before you change its control server")
	}
	if err := s.Node.Check(); err != nil {
		return httpapi.Conflict("not_installed", "%v", err)
	}
	return nil
}
