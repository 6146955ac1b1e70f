package approver

import (
	"context"
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/notify"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
)

// Overview is what the desktop app shows outside its window.
type Overview struct {
	Waiting      int
	Paused       bool
	DoNotDisturb bool
}

// Overview returns how things stand. It may differ after each event of Changed.
func (a *Approver) Overview(tx *store.Tx) (Overview, error) {
	_, waiting, inboxErr := a.server.Consent.Inbox(tx, 0)
	paused, pausedErr := agent.IsPaused(tx)
	quiet, quietErr := a.notifier.DoNotDisturb(tx)
	return Overview{Waiting: waiting, Paused: paused, DoNotDisturb: quiet.On}, errors.Join(inboxErr, pausedErr, quietErr)
}

// SetDoNotDisturb turns it on without end, or off.
func (a *Approver) SetDoNotDisturb(on bool) error {
	return a.server.DB.Update(func(tx *store.Tx) error {
		return a.notifier.SetDoNotDisturb(tx, notify.DoNotDisturb{On: on})
	})
}

// SetPaused pauses or resumes all agents, as a click in the window would. Only the desktop app may call it.
// If resuming takes a passkey, it changes nothing, and opens the browser where the owner can go on.
func (a *Approver) SetPaused(paused bool) error {
	if paused {
		return a.server.DB.Update(a.server.Control.Pause)
	}
	request, err := http.NewRequestWithContext(context.Background(), http.MethodPost, "/owner/resume", nil)
	if err != nil {
		return err
	}
	click := &call.Call{Request: request, From: call.Window, Party: a.local, IsOwner: true}
	err = a.server.DB.Update(func(tx *store.Tx) error { return a.agents.Resume(tx, click, struct{}{}) })
	if refusal, ok := errors.AsType[*httpapi.Refusal](err); ok && refusal.Code == "browser_required" {
		a.desktop.Desktop.OpenBrowser(a.server.Issuer + "/agents")
		return nil
	}
	return err
}
