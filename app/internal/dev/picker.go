package dev

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"html"
	"io"
	"io/fs"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/assent/assent/backend"
	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/frontend"
)

//go:embed picker.html
var pickerPage string

// withPicker has the authorization endpoint ask a browser which test user signs
// in. Each choice is a link that repeats the request.
func (s *Stage) withPicker(authorization httpapi.Handler) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		var posted bytes.Buffer
		r.Body = io.NopCloser(io.TeeReader(r.Body, &posted))
		err := authorization(w, r)
		unpicked, isUnpicked := errors.AsType[backend.UserUnpicked](err)
		if !isUnpicked {
			return err
		}
		parameters := r.URL.Query()
		if r.Method == http.MethodPost {
			parameters, _ = url.ParseQuery(posted.String()) // the endpoint has found it sound
		}
		return servePicker(w, unpicked.ClientName, s.choices(parameters))
	}
}

// choices returns the items of the picker's list, in HTML.
func (s *Stage) choices(parameters url.Values) string {
	var items strings.Builder
	add := func(loginHint, about string) {
		parameters.Set(backend.PickParameter, loginHint)
		link := endpoint.Authorization + "?" + parameters.Encode()
		fmt.Fprintf(&items, `<li><a class="button" href="%s">%s</a><p class="muted">%s</p></li>`,
			html.EscapeString(link), html.EscapeString(loginHint), html.EscapeString(about))
	}
	for _, user := range s.server.Settings.Get().Document.TestUsers {
		add(user.LoginHint, describeClaims(user))
	}
	add("owner", "This server's own user")
	return items.String()
}

func describeClaims(user settings.TestUser) string {
	var described []string
	for _, name := range slices.Sorted(maps.Keys(user.Claims)) {
		value := user.Text(name)
		if value == "" {
			value = string(user.Claims[name])
		}
		described = append(described, name+": "+value)
	}
	return strings.Join(described, " · ")
}

// servePicker does without html/template, which would stop the linker from dropping unused methods.
func servePicker(w http.ResponseWriter, clientName, choices string) error {
	files, err := fs.Glob(frontend.Files(), "assets/index-*.css") // the UI's own
	if err != nil {
		return err
	}
	var stylesheets strings.Builder
	for _, file := range files {
		fmt.Fprintf(&stylesheets, `<link rel="stylesheet" href="/%s" />`, file)
	}
	blanks := strings.NewReplacer(
		"{stylesheets}", stylesheets.String(), "{client}", html.EscapeString(clientName), "{choices}", choices,
	)
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-store")
	_, _ = blanks.WriteString(w, pickerPage) // fails only when the browser has left
	return nil
}
