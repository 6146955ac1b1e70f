package main

import (
	"context"
	"errors"
	"fmt"
	goruntime "runtime"
	"strings"

	"github.com/wailsapp/wails/v2/pkg/runtime"

	"github.com/assent/assent/backend"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/event"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/visible"
)

// Only the oldest few prompts have a notification, so that a burst does not fill the screen.
const maxNotifications, maxExcerpt = 3, 160

// notifier keeps one native notification for each of the oldest prompts.
type notifier struct {
	window context.Context
	shell  *shell
	shown  map[string]bool // by request id
}

func (n *notifier) follow(done <-chan struct{}, server *backend.Server) {
	if err := runtime.InitializeNotifications(n.window); err != nil {
		n.report(err)
		return
	}
	if allowed, err := runtime.RequestNotificationAuthorization(n.window); err != nil || !allowed {
		n.report(errors.Join(errors.New("the system does not let Assent notify"), err))
	} else {
		n.report(probeNotifications())
	}
	// Dismissing a notification reports the same action as clicking it, so a response decides nothing.
	runtime.OnNotificationResponse(n.window, func(runtime.NotificationResult) { n.shell.wanted.Raise() })

	changed := event.NewSignal()
	defer server.Consent.Changed.Listen(func(consent.Request) { changed.Raise() })()
	for {
		if err := server.DB.View(func(tx *store.Tx) error { return n.load(tx, server) }); err != nil {
			n.report(err)
		}
		select {
		case <-done:
			return
		case <-changed:
		}
	}
}

func (n *notifier) load(tx *store.Tx, server *backend.Server) error {
	pending, _, err := server.Consent.Inbox(tx, maxNotifications)
	tx.OnCommit(func() { n.show(pending) }) // outside the transaction, since the desktop may be slow
	return err
}

func (n *notifier) show(pending []consent.Request) {
	stale := n.shown
	n.shown = map[string]bool{}
	for _, request := range pending {
		if !stale[request.ID()] {
			n.report(runtime.SendNotification(n.window, notificationOf(request.Document)))
		}
		delete(stale, request.ID())
		n.shown[request.ID()] = true
	}
	for id := range stale {
		n.report(runtime.RemoveDeliveredNotification(n.window, id))
	}
}

func (n *notifier) report(err error) {
	problem := ""
	if err != nil {
		problem = err.Error()
		n.shell.logger.Warn("notifications do not work; requests still raise the window", "cause", err)
	}
	n.shell.problem.Store(problem)
}

// notificationOf keeps the asker's words out of the title, which reads as Assent's own.
func notificationOf(shown display.Document) runtime.NotificationOptions {
	body := fmt.Sprintf("“%s” asks", visible.Text(shown.Who()))
	if shown.BindingMessage != "" {
		body += ": " + visible.Text(visible.Excerpt(shown.BindingMessage, maxExcerpt))
	}
	if goruntime.GOOS == "linux" { // there the body is markup
		body = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(body)
	}
	return runtime.NotificationOptions{ID: shown.RequestID, Title: "Approval needed: " + shown.Purpose().Description, Body: body}
}
