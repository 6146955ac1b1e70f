// Command assent-desktop is the Assent app: the server, a window, a tray icon and notifications.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"runtime"

	"github.com/assent/assent/app/internal/codingagents"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/approver"
	"github.com/assent/assent/backend/base/store"
)

func main() {
	folder := flag.String("data", "", "the `folder` of the store (default: the one that assent serve uses)")
	port := flag.Int("port", server.DefaultPort, "the loopback port")
	hidden := flag.Bool("hidden", false, "serve without showing the window, until a request or a second launch raises it")
	var atLogin loginFlag
	flag.Var(&atLogin, "start-at-login", "turn starting at login `on|off`, and exit")
	var public approver.Public
	server.PublicFlags(&public, flag.StringVar)
	flag.Parse()
	var err error
	if atLogin != "" {
		err = atLogin.apply()
	} else {
		err = run(*folder, *port, public, *hidden)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "assent-desktop:", err)
		showFailure(err)
		os.Exit(1)
	}
}

func run(folder string, port int, public approver.Public, hidden bool) (err error) {
	if runtime.GOOS == "linux" && os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "" {
		return errors.New("there is no display; run assent serve, and approve in a browser")
	}
	isUsual := folder == "" && port == server.DefaultPort
	if folder == "" {
		if folder, err = server.DefaultFolder(); err != nil {
			return err
		}
	}
	logger := slog.New(slog.NewTextHandler(os.Stderr, nil))
	shell := newShell(logger, hidden)
	shell.isUsual = isUsual
	// The store's lock settles which launch is the first. Wails' own lock needs D-Bus, and comes too late.
	running, err := startServer(server.Config{
		Folder: folder, Port: port, Logger: logger, Extra: shell.routes(), Desktop: shell, Public: public,
		Keyring: server.KeyringFromEnv(), Machine: codingagents.For,
	})
	if errors.Is(err, store.ErrLocked) && yieldToFirstLaunch(port, hidden) {
		return nil
	}
	if err != nil {
		return err
	}
	fmt.Println("Assent is serving at", running.Backend.Issuer)
	return errors.Join(shell.run(running), running.Close())
}
