//go:build !linux

package main

import (
	"context"
	"errors"
	goruntime "runtime"

	"github.com/wailsapp/wails/v2/pkg/runtime"

	"github.com/assent/assent/app/internal/notice"
	"github.com/assent/assent/approver"
)

const answerable = "answerable"

type systemNotifications struct{ window context.Context }

// openNotifications may return both a result and an error, since the owner can allow them later.
func openNotifications(
	window context.Context, respond func(requestID, digest, action string),
) (*systemNotifications, error) {
	if err := runtime.InitializeNotifications(window); err != nil {
		return nil, err
	}
	runtime.OnNotificationResponse(window, func(result runtime.NotificationResult) {
		digest, _ := result.Response.UserInfo["digest"].(string)
		respond(result.Response.ID, digest, result.Response.ActionIdentifier)
	})
	actions := []runtime.NotificationAction{{ID: denyAction, Title: "Deny"}, {ID: approveAction, Title: "Approve"}}
	err := runtime.RegisterNotificationCategory(window, runtime.NotificationCategory{ID: answerable, Actions: actions})
	if allowed, cause := runtime.RequestNotificationAuthorization(window); !allowed {
		err = errors.Join(errors.New("the system does not let Assent notify"), cause)
	}
	return &systemNotifications{window: window}, err
}

func (s *systemNotifications) send(alert approver.Alert) error {
	options := runtime.NotificationOptions{ID: alert.RequestID}
	options.Title, options.Body = notice.Escape(goruntime.GOOS, alert.Title, alert.Body)
	if alert.Digest == "" {
		return runtime.SendNotification(s.window, options)
	}
	options.CategoryID, options.Data = answerable, map[string]any{"digest": alert.Digest}
	return runtime.SendNotificationWithActions(s.window, options)
}
