// Testtailnet is a whole tailnet on loopback, for the browser tests in frontend/tests/offline: Tailscale's own
// test control server and relay, and a node that stands for the phone. It refuses to start where there is a network.
//
//	testtailnet FOLDER
//
// It prints its addresses as a line of JSON, and runs until it is ended.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"

	"tailscale.com/envknob"
	"tailscale.com/logtail"
)

func main() {
	fmt.Fprintln(os.Stderr, "testtailnet:", run())
	os.Exit(1)
}

// run serves until the process is killed, so it returns only a failure.
func run() error {
	if len(os.Args) != 2 {
		return errors.New("name a folder for the phone's state")
	}
	if err := checkOffline(); err != nil {
		return err
	}
	envknob.SetNoLogsNoSupport()
	logtail.Disable()

	control, err := startControl()
	if err != nil {
		return err
	}
	phone, err := startPhone(control, os.Args[1])
	if err != nil {
		return err
	}
	if err := json.NewEncoder(os.Stdout).Encode(map[string]string{
		"control":  control.BaseURL(),
		"tailnet":  httptest.NewServer(phone.tunnel(phone.dialInTailnet)).URL,
		"funnel":   httptest.NewServer(phone.tunnel(phone.dialThroughFunnel)).URL,
		"internet": httptest.NewServer(http.HandlerFunc(control.noteStray)).URL,
	}); err != nil {
		return err
	}
	select {}
}

func checkOffline() error {
	interfaces, err := net.Interfaces()
	for _, each := range interfaces {
		if each.Flags&net.FlagUp != 0 && each.Flags&net.FlagLoopback == 0 {
			return fmt.Errorf("the network interface %s is within reach; run make test-tailnet", each.Name)
		}
	}
	return err
}
