package dev

import (
	"encoding/json"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
)

func (s *Stage) serveHealth(w http.ResponseWriter, _ *http.Request) error {
	if err := s.server.DB.Quarantined(); err != nil {
		return err
	}
	return httpapi.OK(w, map[string]string{"status": "ok"})
}

// withCallersName has a discovery document name its endpoints as the caller can reach them. Its issuer stays as it is.
func (s *Stage) withCallersName(discovery httpapi.Handler) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		issuer := s.server.Issuer
		called := httpapi.OwnOrigin(r, issuer)
		isPage := r.Header.Get("Origin") != ""
		mayBeProxy := !isPage && outbound.IsLoopback(&url.URL{Host: r.Host}) // whose own callers know only the issuer
		if called == issuer || mayBeProxy {
			return discovery(w, r)
		}
		recorded := httptest.NewRecorder()
		if err := discovery(recorded, r); err != nil {
			return err
		}
		var document map[string]any
		if err := json.Unmarshal(recorded.Body.Bytes(), &document); err != nil {
			return err
		}
		for name, value := range document {
			address, _ := value.(string)
			path, isOwn := strings.CutPrefix(address, issuer+"/")
			isForBrowser := name == "authorization_endpoint" || name == "approval_page_url_template"
			if isOwn && (isPage || !isForBrowser) {
				document[name] = called + "/" + path
			}
		}
		maps.Copy(w.Header(), recorded.Header())
		return httpapi.OK(w, document)
	}
}
