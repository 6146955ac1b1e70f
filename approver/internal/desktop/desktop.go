// Package desktop does for the desktop app's window what a web view cannot: it opens the
// system browser, and has the app start at login. Route its handlers for the window alone.
package desktop

import (
	"net/http"
	"regexp"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
)

// Opener opens a page in the system browser.
type Opener interface {
	OpenBrowser(link string)
}

// Handlers answers the window.
type Handlers struct {
	Issuer  string
	Desktop interface {
		Opener
		SetStartAtLogin(on bool) error
	}
}

var pagePath = regexp.MustCompile(`^(/[A-Za-z0-9_-]+)*/?$`)

// OpenPage opens one of Assent's own pages in the system browser, where passkeys work.
func (h *Handlers) OpenPage(w http.ResponseWriter, c *call.Call) error {
	var body struct {
		Path string `json:"path"`
	}
	if err := c.Decode(&body); err != nil {
		return err
	}
	if !pagePath.MatchString(body.Path) {
		return httpapi.Invalid("path must be that of one of Assent's pages")
	}
	return Open(w, h.Desktop, h.Issuer+body.Path)
}

// OpenLink returns a handler that opens a link of the server's choosing, so the window never names a foreign page.
func (h *Handlers) OpenLink(choose func() (string, error)) call.Handler {
	return func(w http.ResponseWriter, _ *call.Call) error {
		link, err := choose()
		if err != nil {
			return err
		}
		return Open(w, h.Desktop, link)
	}
}

// Open opens a link, and also answers with it, for an owner whose system opens no browser.
func Open(w http.ResponseWriter, opener Opener, link string) error {
	opener.OpenBrowser(link)
	return httpapi.OK(w, map[string]string{"link": link})
}

// SetStartAtLogin tells the system whether to start the app.
func (h *Handlers) SetStartAtLogin(w http.ResponseWriter, c *call.Call) error {
	var body struct {
		On bool `json:"on"`
	}
	if err := c.Decode(&body); err != nil {
		return err
	}
	if err := h.Desktop.SetStartAtLogin(body.On); err != nil {
		return httpapi.Invalid("%v", err)
	}
	return httpapi.NoContent(w, nil)
}
