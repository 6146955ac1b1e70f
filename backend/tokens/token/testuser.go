package token

import (
	"encoding/json"
	"maps"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/client"
)

// SubjectOf returns what an audience calls one of a dev server's test users, or the owner if testUser is empty.
func (i *Issuer) SubjectOf(testUser string, audience Audience) string {
	user, _ := i.Settings.Get().TestUser(testUser)
	switch {
	case testUser == "":
		return i.Subject(audience)
	case user.Text("sub") != "":
		return user.Text("sub")
	case audience.PublicSubject:
		return i.Keys.Pairwise("test-user:", testUser)
	}
	return i.Keys.Pairwise(audience.Sector, "test-user:"+testUser)
}

// HintedTestUser returns the login hint of the test user whom a request's parameters name, or the empty string.
// They may do so by that hint, by an e-mail address, by a sub that the client was given, or by an ID token.
func (i *Issuer) HintedTestUser(asker client.Client, parameters httpapi.Form) string {
	users := i.Settings.Get().Document.TestUsers
	if len(users) == 0 {
		return ""
	}
	hint := parameters["login_hint"]
	for _, name := range []string{"id_token_hint", "login_hint_token"} {
		if claims, err := i.VerifyIDToken(parameters[name], asker.ID); err == nil && hint == "" {
			hint = claims.Subject
		}
	}
	for _, user := range users {
		isName := strings.EqualFold(hint, user.LoginHint) || strings.EqualFold(hint, user.Text("email"))
		isSubject := hint == i.SubjectOf(user.LoginHint, ClientAudience(asker)) ||
			hint == i.SubjectOf(user.LoginHint, i.AudienceOf(asker, parameters["resource"]))
		if hint != "" && (isName || isSubject) {
			return user.LoginHint
		}
	}
	return ""
}

// NamesOwner reports whether a client's login hint names the owner.
func (i *Issuer) NamesOwner(asker client.Client, hint, resource string) bool {
	return hint == "owner" ||
		hint != "" && strings.EqualFold(hint, i.Settings.Get().Document.Owner.Email) ||
		hint == i.Subject(ClientAudience(asker)) ||
		hint == i.Subject(i.AudienceOf(asker, resource))
}

// IsMistypedHint reports whether a login_hint names nobody, on a server that has test users. Where a
// hint is optional, such a request must still not sign in the owner, or its test would pass as the wrong user.
func (i *Issuer) IsMistypedHint(asker client.Client, parameters httpapi.Form) bool {
	hint := parameters["login_hint"]
	if hint == "" || len(i.Settings.Get().Document.TestUsers) == 0 {
		return false
	}
	return i.HintedTestUser(asker, parameters) == "" && !i.NamesOwner(asker, hint, parameters["resource"])
}

// withUserClaims returns what encodes as claims, together with those of the grant's test user if it has one.
func (i *Issuer) withUserClaims(grant Grant, claims any) any {
	user, found := i.Settings.Get().TestUser(grant.Document.TestUser)
	if !found {
		return claims
	}
	return joinedClaims{users: user.Claims, servers: claims}
}

// joinedClaims is one JSON object, in which the server's claims win.
type joinedClaims struct {
	users   map[string]json.RawMessage
	servers any
}

func (j joinedClaims) MarshalJSON() ([]byte, error) {
	encoded, err := json.Marshal(j.servers)
	if err != nil {
		return nil, err
	}
	joined := map[string]json.RawMessage{}
	maps.Copy(joined, j.users)
	if err := json.Unmarshal(encoded, &joined); err != nil {
		return nil, err
	}
	return json.Marshal(joined)
}
