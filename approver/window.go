package approver

import (
	"net/http"
	"regexp"

	"github.com/assent/assent/backend/base/httpapi"
)

var pagePath = regexp.MustCompile(`^(/[A-Za-z0-9_-]+)*/?$`)

func (a *Approver) openInBrowser(w http.ResponseWriter, c *call) error {
	var body struct {
		Path string `json:"path"`
	}
	if err := c.decode(&body); err != nil {
		return err
	}
	if !pagePath.MatchString(body.Path) {
		return httpapi.Invalid("path must be that of one of Assent's pages")
	}
	return a.open(w, a.server.Issuer+body.Path)
}

// open also returns the link, for an owner whose system opens no browser.
func (a *Approver) open(w http.ResponseWriter, link string) error {
	a.config.Desktop.OpenBrowser(link)
	return httpapi.OK(w, map[string]string{"link": link})
}

func (a *Approver) setStartAtLogin(w http.ResponseWriter, c *call) error {
	var body struct {
		On bool `json:"on"`
	}
	if err := c.decode(&body); err != nil {
		return err
	}
	if err := a.config.Desktop.SetStartAtLogin(body.On); err != nil {
		return httpapi.Invalid("%v", err)
	}
	return httpapi.NoContent(w, nil)
}
