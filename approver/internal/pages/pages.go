// Package pages serves the files of the built UI. They hold no data, so their routes need no guard.
package pages

import (
	"fmt"
	"io/fs"
	"net/http"
	"strings"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
)

// Handlers serves the UI's document and its assets.
type Handlers struct {
	Issuer string
	UI     fs.FS
}

// Page serves the UI, which is the same document at every address.
func (h *Handlers) Page(from call.Surface) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		origin := httpapi.OwnOrigin(r, h.Issuer)
		if from == call.Browser && !strings.HasSuffix(origin, "//"+r.Host) {
			// WebAuthn refuses IP addresses, and the session belongs to one origin.
			http.Redirect(w, r, origin+r.URL.EscapedPath(), http.StatusTemporaryRedirect)
			return nil
		}
		page, err := fs.ReadFile(h.UI, "index.html")
		if err != nil {
			return fmt.Errorf("this binary was built without its UI; build it with make: %w", err)
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Cache-Control", "no-store")
		_, _ = w.Write(page) // fails only when the browser has left
		return nil
	}
}

// Fixed serves one of the UI's files whose address has to stay the same.
func (h *Handlers) Fixed(name, mediaType string) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		w.Header().Set("Content-Type", mediaType)
		w.Header().Set("Cache-Control", "no-cache")
		http.ServeFileFS(w, r, h.UI, name)
		return nil
	}
}

// Asset serves a file that browsers may keep for good, since the build puts a hash in its name.
func (h *Handlers) Asset(w http.ResponseWriter, r *http.Request) error {
	name := "assets/" + r.PathValue("file")
	if info, err := fs.Stat(h.UI, name); err != nil || info.IsDir() {
		return httpapi.NotFound("there is nothing at %s", r.URL.Path)
	}
	w.Header().Set("Cache-Control", "max-age=31536000, immutable")
	http.ServeFileFS(w, r, h.UI, name)
	return nil
}
