package approver

import (
	"fmt"
	"io/fs"
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
)

// servePage serves the UI, which is the same document at every address and holds no data.
func (a *Approver) servePage(from surface) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if from == browser && "http://"+r.Host != a.server.Issuer {
			// WebAuthn refuses IP addresses, and the session belongs to one origin.
			http.Redirect(w, r, a.server.Issuer+r.URL.EscapedPath(), http.StatusTemporaryRedirect)
			return nil
		}
		page, err := fs.ReadFile(a.config.UI, "index.html")
		if err != nil {
			return fmt.Errorf("this binary was built without its UI; build it with make: %w", err)
		}
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Cache-Control", "no-store")
		_, _ = w.Write(page) // fails only when the browser has left
		return nil
	}
}

// serveFixed serves one of the UI's files whose address has to stay the same.
func (a *Approver) serveFixed(name, mediaType string) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		w.Header().Set("Content-Type", mediaType)
		w.Header().Set("Cache-Control", "no-cache")
		http.ServeFileFS(w, r, a.config.UI, name)
		return nil
	}
}

func (a *Approver) serveAsset(w http.ResponseWriter, r *http.Request) error {
	name := "assets/" + r.PathValue("file")
	if info, err := fs.Stat(a.config.UI, name); err != nil || info.IsDir() {
		return httpapi.NotFound("there is nothing at %s", r.URL.Path)
	}
	w.Header().Set("Cache-Control", "max-age=31536000, immutable") // the build puts a hash in each name
	http.ServeFileFS(w, r, a.config.UI, name)
	return nil
}
