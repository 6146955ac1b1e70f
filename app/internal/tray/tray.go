// Package tray is the desktop app's icon in the system tray, on Linux and Windows.
//
// Call Start once, and then Icon.Show whenever the State changes. Where there is no tray, both do nothing.
package tray

import "fmt"

// State is what the icon shows.
type State struct {
	Waiting      int
	Paused       bool
	DoNotDisturb bool
}

// Actions are what the menu's entries do. A check mark moves only with the next Show.
type Actions struct {
	Open, TogglePause, ToggleDoNotDisturb, Quit func()
}

// Summary says the state in words.
func (s State) Summary() string {
	summary := "Assent: nothing is waiting"
	switch {
	case s.Waiting > 0:
		summary = fmt.Sprintf("Assent: %d waiting", s.Waiting)
	case s.Paused:
		summary = "Assent: all agents are paused"
	}
	if s.DoNotDisturb {
		summary += " (do not disturb)"
	}
	return summary
}
