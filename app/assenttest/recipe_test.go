package assenttest_test

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/assent/assent/app/assenttest"
	"github.com/assent/assent/sdk/resource"
)

// docs/dev-mode.md quotes this test.

func TestAnAPIRefusesAnExpiredToken(t *testing.T) {
	server := assenttest.Start(t, assenttest.Options{Settings: `{"test_users": [{"login_hint": "one"}]}`})
	guard, err := resource.New(resource.Config{Issuer: server.URL, Resource: "https://api.example", AllowBearer: true, AllowScripted: true})
	if err != nil {
		t.Fatal(err)
	}
	api := guard.Protect(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), "notes:read")

	for expiresIn, want := range map[time.Duration]int{time.Hour: http.StatusOK, -time.Hour: http.StatusUnauthorized} {
		token := server.Mint(assenttest.Token{
			LoginHint: "one", ExpiresIn: expiresIn, Claims: map[string]any{"aud": "https://api.example", "scope": "notes:read"},
		})
		request, answer := httptest.NewRequest(http.MethodGet, "/notes", nil), httptest.NewRecorder()
		request.Header.Set("Authorization", "Bearer "+token)
		api.ServeHTTP(answer, request)
		if answer.Code != want {
			t.Errorf("a token that expires in %v got %d, want %d", expiresIn, answer.Code, want)
		}
	}
}
