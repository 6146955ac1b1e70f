package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync/atomic"

	"github.com/wailsapp/wails/v2"
	"github.com/wailsapp/wails/v2/pkg/logger"
	"github.com/wailsapp/wails/v2/pkg/options"
	"github.com/wailsapp/wails/v2/pkg/options/assetserver"
	"github.com/wailsapp/wails/v2/pkg/options/linux"
	"github.com/wailsapp/wails/v2/pkg/options/mac"
	"github.com/wailsapp/wails/v2/pkg/runtime"

	"github.com/assent/assent/app/internal/autostart"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/build"
)

// Events that the UI listens for.
const (
	changedEvent = "changed"
	raisedEvent  = "raised"
)

// shell is the window. It binds no Go method: the UI calls the same owner API as in a browser.
type shell struct {
	isUsual bool // it serves the default folder, on the default port
	logger  *slog.Logger
	hidden  bool                            // the window starts out of sight
	wanted  event.Signal                    // the window should come to the front
	problem atomic.Value                    // the text of the last notification's failure
	window  atomic.Pointer[context.Context] // Wails' handle on the window, once its page has loaded
}

func newShell(logger *slog.Logger, hidden bool) *shell {
	return &shell{logger: logger, hidden: hidden, wanted: event.NewSignal()}
}

// OpenBrowser implements approver.Desktop.
func (s *shell) OpenBrowser(link string) {
	if window := s.window.Load(); window != nil {
		go runtime.BrowserOpenURL(*window, link) // it may last as long as the browser does
	}
}

// ChooseFile implements approver.Desktop.
func (s *shell) ChooseFile(suggestedName string) (string, error) {
	window := s.window.Load()
	home, err := os.UserHomeDir()
	if window == nil || err != nil {
		return "", errors.Join(errors.New("no dialog can be shown"), err)
	}
	return runtime.SaveFileDialog(*window, runtime.SaveDialogOptions{Title: "Save the export", DefaultDirectory: home, DefaultFilename: suggestedName})
}

// StartsAtLogin implements approver.Desktop.
func (s *shell) StartsAtLogin() bool {
	on, _ := autostart.Enabled() // turning it on then names the cause
	return on
}

// SetStartAtLogin implements approver.Desktop.
func (s *shell) SetStartAtLogin(on bool) error {
	if on && !s.isUsual {
		return errors.New("at login the app starts with its usual folder and port, and this one has others")
	}
	return autostart.Set(on)
}

// NotificationProblem implements approver.Desktop.
func (s *shell) NotificationProblem() string {
	problem, _ := s.problem.Load().(string)
	return problem
}

// run shows the window, and returns when the owner quits.
func (s *shell) run(running *server.Server) error {
	quitting, quit := context.WithCancel(context.Background())
	defer quit()
	return wails.Run(&options.App{
		Title: "Assent", Width: 680, Height: 800, MinWidth: 360, MinHeight: 480,
		StartHidden:        s.hidden,
		HideWindowOnClose:  true,
		LogLevelProduction: logger.ERROR,
		AssetServer:        &assetserver.Options{Handler: running.Approver.WindowHandler()},
		DragAndDrop:        &options.DragAndDrop{DisableWebViewDrop: true}, // a dropped link would load in the owner's window
		Linux:              &linux.Options{Icon: build.Icon, ProgramName: "assent-desktop", WebviewGpuPolicy: linux.WebviewGpuPolicyNever},
		Mac:                &mac.Options{About: &mac.AboutInfo{Title: "Assent", Icon: build.Icon}},
		OnDomReady: func(window context.Context) {
			if s.window.CompareAndSwap(nil, &window) {
				go s.follow(window, quitting.Done(), running)
				go (&notifier{shell: s, window: window, running: running}).follow(quitting.Done())
			}
		},
		OnShutdown: func(context.Context) { quit() },
	})
}

// follow keeps the window in step with the server.
func (s *shell) follow(window context.Context, done <-chan struct{}, running *server.Server) {
	changed := event.NewSignal()
	defer running.Approver.Changed.Listen(func(struct{}) { changed.Raise() })()
	defer running.Backend.Consent.Changed.Listen(func(request consent.Request) {
		if request.State == consent.Pending && request.Document.Client.ID != client.DashboardID { // whose card the owner has before them
			s.wanted.Raise()
		}
	})()
	changed.Raise() // for what happened while the page loaded
	if s.hidden {
		s.raiseIfAsked(running)
	}
	for confirming := false; ; {
		select {
		case <-done:
			return
		case <-s.wanted:
			runtime.EventsEmit(window, raisedEvent)
			runtime.Show(window)
			runtime.WindowShow(window)
			runtime.WindowUnminimise(window)
		case <-changed:
			runtime.EventsEmit(window, changedEvent)
			was := confirming
			if confirming = running.Approver.AwaitsConfirmation(); confirming && !was {
				s.wanted.Raise()
			}
		}
	}
}

// raiseIfAsked covers requests that came before follow listened, as they do when an agent also starts at login.
func (s *shell) raiseIfAsked(running *server.Server) {
	if waiting, err := store.Read(running.Backend.DB, running.Approver.Alerts); err == nil && len(waiting) > 0 {
		fmt.Println("A request is waiting, so the window opens.")
		s.wanted.Raise()
		return
	}
	fmt.Println("Its window is hidden until a request or a second launch raises it.")
}
