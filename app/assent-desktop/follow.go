package main

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/wailsapp/wails/v2/pkg/runtime"

	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/app/internal/tray"
	"github.com/assent/assent/approver"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/decision/consent"
)

// Events that the UI listens for. raisedEvent carries whether it was a
// request, and not the owner, that raised the window.
const (
	changedEvent = "changed"
	raisedEvent  = "raised"
)

// attention is how far the window goes to be noticed. None of these takes the keyboard.
type attention int

const (
	calm    attention = iota // nothing is waiting
	urgent                   // its taskbar entry is marked, if it has one
	present                  // it also comes back if it was closed, behind the window in use
	onTop                    // it comes back above the other windows
)

// follower keeps the window, the tray and the notifications in step with the server.
type follower struct {
	*shell
	page     context.Context
	running  *server.Server
	notifier *notifier
	icon     *tray.Icon
	shown    tray.State
	asked    atomic.Bool // a request has come since the last look
}

// follow returns when done is closed.
func (s *shell) follow(page context.Context, done <-chan struct{}, running *server.Server) {
	f := &follower{shell: s, page: page, running: running, shown: tray.State{Waiting: -1}}
	changed := event.NewSignal()
	defer running.Approver.Changed.Listen(func(struct{}) { changed.Raise() })()
	defer running.Backend.Consent.Changed.Listen(func(request consent.Request) {
		if request.State == consent.Pending && request.Document.Client.ID != client.DashboardID { // whose card the owner has before them
			f.asked.Store(true)
		}
		changed.Raise()
	})()
	halted := make(chan approver.Alert, 1)
	defer running.Approver.OnAgentsHalted(func(alert approver.Alert) {
		select {
		case halted <- alert:
		default: // the desktop is still busy with the last one
		}
	})()
	go f.openWhenWanted(done)
	f.icon = tray.Start(f.trayActions())
	defer f.icon.Remove()
	f.notifier = &notifier{shell: s, running: running}
	var err error
	f.notifier.system, err = openNotifications(page, f.notifier.respond)
	f.notifier.report(err)

	f.asked.Store(true) // an agent that also starts at login may have asked already
	f.catchUp()
	if s.hidden {
		f.explainHiddenStart()
	}
	for confirming := false; ; {
		select {
		case <-done:
			return
		case alert := <-halted:
			f.notifier.showHalts(alert)
		case <-changed:
		}
		f.catchUp()
		was := confirming
		confirming = running.Approver.AwaitsConfirmation()
		if confirming && !was { // the owner has just been sent here, to confirm a passkey
			s.wanted.Raise()
		}
	}
}

func (f *follower) explainHiddenStart() {
	if f.shown.Waiting > 0 {
		fmt.Println("A request is waiting.")
		return
	}
	fmt.Println("Its window is hidden until a request or a second launch raises it.")
}

// openWhenWanted is the only place that takes the keyboard.
func (f *follower) openWhenWanted(done <-chan struct{}) {
	for {
		select {
		case <-done:
			return
		case <-f.wanted:
			runtime.EventsEmit(f.page, raisedEvent, false)
			focusWindow(f.page)
		}
	}
}

func (f *follower) catchUp() {
	runtime.EventsEmit(f.page, changedEvent)
	asked := f.asked.Swap(false)
	overview, overviewErr := store.Read(f.running.Backend.DB, f.running.Approver.Overview)
	alerts, alertsErr := store.Read(f.running.Backend.DB, f.running.Approver.Alerts)
	if err := errors.Join(overviewErr, alertsErr); err != nil {
		f.logger.Error("cannot tell what is waiting", "cause", err)
		return
	}
	was := f.shown
	f.shown = tray.State(overview)
	if f.shown != was {
		f.icon.Show(f.shown)
	}
	f.notifier.show(alerts)
	switch {
	case overview.Waiting == 0 || overview.DoNotDisturb:
		if f.shown != was {
			drawAttention(calm)
		}
	case asked || was.DoNotDisturb:
		runtime.EventsEmit(f.page, raisedEvent, true)
		drawAttention(f.attentionNeeded())
	}
}

// attentionNeeded has the window make up for what the desktop lacks.
func (f *follower) attentionNeeded() attention {
	switch {
	case f.NotificationProblem() != "":
		return onTop
	case !f.icon.IsVisible(): // a notification fades, and then nothing would be left
		return present
	}
	return urgent
}

func (f *follower) trayActions() tray.Actions {
	owner := f.running.Approver
	toggle := func(set func(approver.Overview) error) func() {
		return func() {
			now, err := store.Read(f.running.Backend.DB, owner.Overview)
			if err == nil {
				err = set(now)
			}
			if err != nil {
				f.logger.Error("the tray's choice was not saved", "cause", err)
				f.wanted.Raise() // where the owner can try again, and read why it fails
			}
		}
	}
	return tray.Actions{
		Open:               f.wanted.Raise,
		TogglePause:        toggle(func(now approver.Overview) error { return owner.SetPaused(!now.Paused) }),
		ToggleDoNotDisturb: toggle(func(now approver.Overview) error { return owner.SetDoNotDisturb(!now.DoNotDisturb) }),
		Quit:               func() { runtime.Quit(f.page) },
	}
}
