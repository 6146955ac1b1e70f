package settings

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/sdk/wire"
)

// TestUser is someone whom a dev server can sign in, beside its owner.
type TestUser struct {
	LoginHint string                     `json:"login_hint"`
	Claims    map[string]json.RawMessage `json:"claims,omitempty"`
}

// Text returns a claim that is a string, and otherwise the empty string.
func (u TestUser) Text(claim string) (text string) {
	_ = json.Unmarshal(u.Claims[claim], &text)
	return text
}

// TestUser returns the test user with a login hint.
func (s *Settings) TestUser(loginHint string) (TestUser, bool) {
	for _, user := range s.Document.TestUsers {
		if user.LoginHint == loginHint {
			return user, true
		}
	}
	return TestUser{}, false
}

// refuseTestUsers keeps a real server from speaking for anyone but its owner.
func (s *Settings) refuseTestUsers() error {
	if len(s.Document.TestUsers) > 0 && !s.isDev {
		return errors.New("test_users: is only for assent dev; a real server has one user, its owner")
	}
	return nil
}

func (s *Settings) checkTestUsers() error {
	// Each of these can be sent as a hint, so it has to lead to one person.
	named := map[string]string{"owner": "the owner", strings.ToLower(s.Document.Owner.Email): "the owner"}
	for i, user := range s.Document.TestUsers {
		place := fmt.Sprintf("test_users[%d]", i)
		if err := user.check(); err != nil {
			return fmt.Errorf("%s.%w", place, err)
		}
		for _, name := range []string{user.LoginHint, user.Text("email"), user.Text("sub")} {
			key := strings.ToLower(name)
			if other, taken := named[key]; name != "" && taken && other != place {
				return fmt.Errorf("%s: %q already names %s", place, name, other)
			}
			named[key] = place
		}
	}
	return nil
}

func (u TestUser) check() error {
	if u.LoginHint == "" {
		return errors.New("login_hint: is required")
	}
	if err := client.CheckLabel(u.LoginHint); err != nil {
		return fmt.Errorf("login_hint: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(u.Claims)) {
		switch {
		case name == "sub" && u.Text(name) == "":
			return errors.New("claims.sub: must be a string, and not empty")
		case name != "sub" && isServersClaim(name):
			return fmt.Errorf("claims.%s: is the server's to set; POST /dev/token signs a token with any claims", name)
		}
	}
	return nil
}

// isServersClaim ignores case, as Go's JSON decoder does.
func isServersClaim(name string) bool {
	fields := slices.Concat(
		reflect.VisibleFields(reflect.TypeFor[wire.AccessToken]()), reflect.VisibleFields(reflect.TypeFor[wire.IDToken]()),
	)
	return slices.ContainsFunc(fields, func(field reflect.StructField) bool {
		claim, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		return strings.EqualFold(claim, name)
	})
}
