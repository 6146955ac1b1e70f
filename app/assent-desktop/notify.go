package main

import (
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/approver"
	"github.com/assent/assent/backend/base/store"
)

const approveAction, denyAction = "approve", "deny"

// notifier keeps one native notification for each of the oldest prompts.
type notifier struct {
	shell   *shell
	running *server.Server
	system  *systemNotifications // nil if they cannot be had
	shown   map[string]bool      // by request id
}

// respond decides only for a button. Any other click opens the window, and so does a button that comes too late.
func (n *notifier) respond(requestID, digest, action string) {
	if isButton := action == approveAction || action == denyAction; isButton {
		err := n.running.Backend.DB.Update(func(tx *store.Tx) error {
			return n.running.Approver.AnswerAlert(tx, requestID, digest, action == approveAction)
		})
		if err == nil {
			return
		}
	}
	n.shell.wanted.Raise()
}

// show leaves exactly these alerts showing.
func (n *notifier) show(alerts []approver.Alert) {
	if n.system == nil {
		return
	}
	stale := n.shown
	n.shown = map[string]bool{}
	for _, alert := range alerts {
		if !stale[alert.RequestID] {
			n.report(n.system.send(alert))
		}
		delete(stale, alert.RequestID)
		n.shown[alert.RequestID] = true
	}
	for id := range stale {
		n.system.withdraw(id, len(alerts) == 0)
	}
}

// showHalts replaces the one notification of agents that have finished or are waiting.
func (n *notifier) showHalts(alert approver.Alert) {
	if n.system == nil {
		return
	}
	alert.RequestID = "halts"
	n.system.withdraw(alert.RequestID, false)
	n.report(n.system.send(alert))
}

func (n *notifier) report(err error) {
	problem := ""
	if err != nil {
		problem = err.Error()
		n.shell.logger.Warn("notifications do not work, so the window shows requests instead", "cause", err)
	}
	n.shell.problem.Store(problem)
}
