package main

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
)

const showPath = "/desktop/show"

// routes lets a second launch raise the window. That needs no credential, since any program here can launch the app.
func (s *shell) routes() httpapi.Routes {
	return httpapi.Routes{"POST " + showPath: func(w http.ResponseWriter, r *http.Request) error {
		if isFromWebPage := r.Header.Get("Origin") != ""; isFromWebPage {
			return httpapi.Forbidden("a web page cannot raise the window")
		}
		s.wanted.Raise()
		return httpapi.NoContent(w, nil)
	}}
}

// yieldToFirstLaunch reports whether this launch, which found the store in use, has nothing left to do.
func yieldToFirstLaunch(port int, hidden bool) bool {
	switch {
	case hidden:
		fmt.Println("Assent is already running.")
	case showFirstLaunch(port):
		fmt.Println("Assent is already running; its window is now in front.")
	default:
		return false
	}
	return true
}

// showFirstLaunch reports whether a desktop app on the port has raised its window.
func showFirstLaunch(port int) bool {
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Second) // it may be making its keys
	defer cancel()
	request, err := http.NewRequestWithContext(
		ctx, http.MethodPost, fmt.Sprintf("http://127.0.0.1:%d%s", port, showPath), nil,
	)
	if err != nil {
		return false
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return false
	}
	defer response.Body.Close()
	return response.StatusCode == http.StatusNoContent
}
