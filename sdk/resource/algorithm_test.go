package resource_test

import (
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/resource"
)

func TestAnAgentAndAGuardTakeEachAlgorithmAcrossARotation(t *testing.T) {
	for _, algorithm := range []string{jose.RS256, jose.ES256} {
		t.Run(algorithm, func(t *testing.T) {
			s := kit.DevDeciding(t, kit.JSON(object{"resources": []object{{"id": shopURL, "access_token_signed_response_alg": algorithm}}}), "approve")
			config := agent.Config{URL: s.URL, Home: filepath.Join(t.TempDir(), "home"), Program: "Buyer", AllowScripted: true}
			guarded := kit.Must(resource.New(resource.Config{Issuer: s.URL, Resource: shopURL, AllowScripted: true})).
				Protect(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
			var approvals []*agent.Approval
			for range 3 { // at the pairing, with its pin, and after a rotation
				approval := kit.Must(kit.Must(agent.New(config)).Ask(t.Context(), agent.Request{Message: "Order?", Resource: shopURL}))
				if got := kit.Must(jose.Parse(approval.AccessToken, &struct{}{})).Header.Algorithm; got != algorithm {
					t.Fatalf("the token is signed with %s", got)
				}
				approvals = append(approvals, approval)
				for _, held := range approvals {
					request, answer := httptest.NewRequest(http.MethodGet, ordersURL, nil), httptest.NewRecorder()
					kit.Check(held.Authorize(request))
					if guarded.ServeHTTP(answer, request); answer.Code != http.StatusOK {
						t.Errorf("got %d %s", answer.Code, answer.Body)
					}
				}
				if len(approvals) == 2 {
					s.Rotate()
				}
			}
		})
	}
}
