package main

import (
	"context"
	"os/exec"

	"github.com/wailsapp/wails/v2/pkg/runtime"
)

// drawAttention leaves it to the notification, since Wails cannot show the window here without taking the keyboard.
func drawAttention(attention) {}

func focusWindow(window context.Context) {
	runtime.Show(window)
	runtime.WindowShow(window)
	runtime.WindowUnminimise(window)
}

// offerRetry shows a dialog, and reports whether the owner wants to try again. The texts are arguments, never script.
func offerRetry(heading, cause string) bool {
	const script = `on run texts
	display alert (item 1 of texts) message (item 2 of texts) buttons {"Quit", "Try again"} default button 2 cancel button 1
end run`
	return exec.CommandContext(context.Background(), "/usr/bin/osascript", "-e", script, heading, cause).Run() == nil
}
