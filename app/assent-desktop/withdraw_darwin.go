package main

import "github.com/wailsapp/wails/v2/pkg/runtime"

func (s *systemNotifications) withdraw(requestID string, _ bool) {
	_ = runtime.RemoveDeliveredNotification(s.window, requestID) // one that stays only opens the window
}
