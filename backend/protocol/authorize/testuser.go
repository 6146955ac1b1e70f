package authorize

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
)

// PickParameter carries the answer to a UserUnpicked. It is read from the query even beside a pushed or signed request.
const PickParameter = "test_user"

// UserUnpicked is the error with which ServeAuthorization leaves it to a dev server to ask a browser who signs in.
type UserUnpicked struct{ ClientName string }

func (UserUnpicked) Error() string { return "no test user has been picked" }

// settleUser makes a request's hint name who signs in, on a server that has test users, or returns a UserUnpicked.
func (e *Endpoints) settleUser(r *http.Request, incoming *authRequest, back returnAddress) error {
	if len(e.Tokens.Settings.Get().Document.TestUsers) == 0 {
		return nil
	}
	picked := r.URL.Query().Get(PickParameter)
	if picked != "" {
		incoming.parameters = maps.Clone(incoming.parameters)
		incoming.parameters["login_hint"] = picked
	}
	parameters := incoming.parameters
	hint, prompts := parameters["login_hint"], strings.Fields(parameters["prompt"])
	isUnknown := e.Tokens.IsMistypedHint(incoming.client, parameters)
	isUnnamed := hint == "" && parameters["id_token_hint"] == ""
	wantsChoice := picked == "" && slices.Contains(prompts, "select_account")
	canChoose := strings.Contains(r.Header.Get("Accept"), "text/html") && !slices.Contains(prompts, "none")

	if canChoose && (isUnknown || isUnnamed || wantsChoice) {
		_, flaw := e.prepare(*incoming, back)
		incoming.flaw = cmp.Or(incoming.flaw, flaw)
		if incoming.flaw == nil { // nobody picks for a request that will fail
			return UserUnpicked{ClientName: incoming.client.Name()}
		}
	} else if isUnknown {
		incoming.flaw = httpapi.Refuse("login_required", "login_hint names neither the owner nor one of test_users")
	}
	return nil
}
