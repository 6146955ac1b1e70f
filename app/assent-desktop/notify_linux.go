package main

import (
	"context"

	"github.com/assent/assent/app/internal/notice"
	"github.com/assent/assent/approver"
)

type systemNotifications struct {
	daemon  *notice.Daemon
	respond func(requestID, digest, action string)
}

// openNotifications may return both a result and an error, since a daemon can start later.
func openNotifications(
	_ context.Context, respond func(requestID, digest, action string),
) (*systemNotifications, error) {
	daemon, err := notice.Connect()
	if err != nil {
		return nil, err
	}
	return &systemNotifications{daemon: daemon, respond: respond}, daemon.Probe()
}

func (s *systemNotifications) send(alert approver.Alert) error {
	var buttons []string
	if alert.Digest != "" {
		buttons = []string{denyAction, "Deny", approveAction, "Approve"}
	}
	return s.daemon.Show(alert.RequestID, alert.Title, alert.Body, buttons, func(action string) {
		s.respond(alert.RequestID, alert.Digest, action)
	})
}

func (s *systemNotifications) withdraw(requestID string, _ bool) { s.daemon.Withdraw(requestID) }
