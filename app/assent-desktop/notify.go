package main

import (
	"context"
	"errors"
	goruntime "runtime"

	"github.com/wailsapp/wails/v2/pkg/runtime"

	"github.com/assent/assent/app/internal/notice"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/approver"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
)

const answerable, approveAction, denyAction = "answerable", "approve", "deny"

// notifier keeps one native notification for each of the oldest prompts.
type notifier struct {
	window  context.Context
	shell   *shell
	running *server.Server
	shown   map[string]bool // by request id
}

func (n *notifier) follow(done <-chan struct{}) {
	if err := runtime.InitializeNotifications(n.window); err != nil {
		n.report(err)
		return
	}
	if allowed, err := runtime.RequestNotificationAuthorization(n.window); err != nil || !allowed {
		n.report(errors.Join(errors.New("the system does not let Assent notify"), err))
	} else {
		n.report(probeNotifications())
	}
	actions := []runtime.NotificationAction{{ID: denyAction, Title: "Deny"}, {ID: approveAction, Title: "Approve"}}
	if err := runtime.RegisterNotificationCategory(n.window, runtime.NotificationCategory{ID: answerable, Actions: actions}); err != nil {
		n.report(err)
	}
	runtime.OnNotificationResponse(n.window, func(result runtime.NotificationResult) { n.respond(result.Response) })

	changed := event.NewSignal()
	defer n.running.Backend.Consent.Changed.Listen(func(consent.Request) { changed.Raise() })()
	for {
		if err := n.running.Backend.DB.View(n.load); err != nil {
			n.report(err)
		}
		select {
		case <-done:
			return
		case <-changed:
		}
	}
}

// respond decides only for a button: to dismiss a notification reports the same action as to click it.
func (n *notifier) respond(response runtime.NotificationResponse) {
	action := response.ActionIdentifier
	digest, _ := response.UserInfo["digest"].(string)
	if action != approveAction && action != denyAction || n.running.Backend.DB.Update(func(tx *store.Tx) error {
		return n.running.Approver.AnswerAlert(tx, response.ID, digest, action == approveAction)
	}) != nil {
		n.shell.wanted.Raise()
	}
}

func (n *notifier) load(tx *store.Tx) error {
	alerts, err := n.running.Approver.Alerts(tx)
	tx.OnCommit(func() { n.show(alerts) }) // outside the transaction, since the desktop may be slow
	return err
}

func (n *notifier) show(alerts []approver.Alert) {
	stale := n.shown
	n.shown = map[string]bool{}
	for _, alert := range alerts {
		if !stale[alert.RequestID] {
			n.report(n.send(alert))
		}
		delete(stale, alert.RequestID)
		n.shown[alert.RequestID] = true
	}
	for id := range stale { // on Windows, Wails cannot withdraw one; its buttons then only raise the window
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

func (n *notifier) send(alert approver.Alert) error {
	options := runtime.NotificationOptions{ID: alert.RequestID}
	options.Title, options.Body = notice.Escape(goruntime.GOOS, alert.Title, alert.Body)
	if alert.Digest == "" {
		return runtime.SendNotification(n.window, options)
	}
	options.CategoryID, options.Data = answerable, map[string]any{"digest": alert.Digest}
	return runtime.SendNotificationWithActions(n.window, options)
}
