package main

import (
	"errors"
	"runtime"

	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/base/seal"
)

// A dialog that comes before the window has to be on the thread that Wails will use.
func init() { runtime.LockOSThread() }

// startServer lets the owner unlock the keyring and try again. At login
// there is no terminal to say why Assent is missing.
func startServer(config server.Config) (*server.Server, error) {
	for {
		running, err := server.Start(config)
		if !errors.Is(err, seal.ErrKeyringUnreadable) {
			return running, err
		}
		const advice = "Until it is unlocked, Assent cannot answer your agents. Unlock it, and try again.\n\nThe cause: "
		if !offerRetry("Assent cannot read its key from your keyring", advice+err.Error()) {
			return nil, err
		}
	}
}
