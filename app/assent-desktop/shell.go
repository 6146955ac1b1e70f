package main

import (
	"context"
	"errors"
	"log/slog"
	"os"
	goruntime "runtime"
	"sync"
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
	"github.com/assent/assent/build"
)

// shell is the window. It binds no Go method: the UI calls the same owner API as in a browser.
type shell struct {
	isUsual bool // it serves the default folder, on the default port
	logger  *slog.Logger
	hidden  bool                            // the window starts out of sight
	wanted  event.Signal                    // the owner wants the window in front, with the keyboard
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
	return runtime.SaveFileDialog(*window, runtime.SaveDialogOptions{
		Title: "Save the export", DefaultDirectory: home, DefaultFilename: suggestedName,
	})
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

// A dropped link would load in the owner's window. On macOS, Wails keeps drops
// from the web view only if it takes them itself.
var noDrops = options.DragAndDrop{DisableWebViewDrop: true, EnableFileDrop: goruntime.GOOS == "darwin"}

// run shows the window, and returns when the owner quits.
func (s *shell) run(running *server.Server) error {
	quitting, quit := context.WithCancel(context.Background())
	var following sync.WaitGroup
	defer following.Wait() // so that the tray's icon is removed
	defer quit()
	return wails.Run(&options.App{
		Title: "Assent", Width: 680, Height: 800, MinWidth: 360, MinHeight: 480,
		StartHidden:        s.hidden,
		HideWindowOnClose:  true,
		LogLevelProduction: logger.ERROR,
		AssetServer:        &assetserver.Options{Handler: running.Approver.WindowHandler()},
		DragAndDrop:        &noDrops,
		Linux: &linux.Options{
			Icon: build.Icon, ProgramName: "assent-desktop", WebviewGpuPolicy: linux.WebviewGpuPolicyNever,
		},
		Mac: &mac.Options{About: &mac.AboutInfo{Title: "Assent", Icon: build.Icon}},
		OnDomReady: func(window context.Context) {
			if s.window.CompareAndSwap(nil, &window) {
				following.Go(func() { s.follow(window, quitting.Done(), running) })
			}
		},
		OnShutdown: func(context.Context) { quit() },
	})
}
