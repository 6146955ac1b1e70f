package caller_test

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/sdk/wire"
)

func TestACallThatWaitsDoesNotOutlastItsCredentials(t *testing.T) {
	const first, second = "the-first-secret-that-is-long-enough", "the-second-secret-that-is-long-enough"
	with := func(secret string) string {
		return `{"clients":[{"client_id":"job","client_secret":"` + secret + `","grant_types":["client_credentials"]}]}`
	}
	for meanwhile, stands := range map[string]bool{with(first): true, with(second): false, "{}": false} {
		t.Run(meanwhile, func(t *testing.T) {
			server := kit.Dev(t, with(first)).Backend
			identifier := &caller.Identifier{
				Clock: server.Clock, Clients: &client.Documents{Directory: server.Clients}, Trust: &trust.Issuers{Settings: server.Settings},
			}
			request := httptest.NewRequest(http.MethodPost, "/", strings.NewReader("client_id=job&client_secret="+first))
			request.Header.Set("Content-Type", httpapi.FormType)
			kit.Check(identifier.Require(httpapi.MaxBodyBytes, func(_ http.ResponseWriter, call *caller.Call) error {
				next := settings.Revision{Number: 1, Document: kit.Must(settings.Parse([]byte(meanwhile))).Document}
				kit.Check(server.DB.Update(func(tx *store.Tx) error { return server.Control.ChangeSettings(tx, next, "") }))
				err := server.DB.Update(call.Spend)
				if refusal, refused := errors.AsType[*httpapi.Refusal](err); stands && err != nil || !stands && (!refused || refusal.Code != wire.InvalidClient) {
					t.Errorf("after %s, the call gets %v", meanwhile, err)
				}
				return nil
			})(httptest.NewRecorder(), request))
		})
	}
}
