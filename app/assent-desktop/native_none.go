//go:build linux && !desktop

package main

import "context"

// Without the tag desktop, Wails links no GTK and opens no window. These let such a build be checked.

func drawAttention(attention) {}

func focusWindow(context.Context) {}

func offerRetry(_, _ string) bool { return false }
