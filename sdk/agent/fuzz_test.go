package agent_test

import (
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
)

// A resource server's guidance puts no code into a policy, and names no other server.
func FuzzGuidance(f *testing.F) {
	const issuer = "http://localhost:1" // which nothing here calls
	profile := `{"auth_server":"` + issuer + `","resource":"https://shop.example/a","constraints":{
		"cart.total":{"type":"number","required":true,"observed":5.10},"item":{"type":"string","required":true,"enum":["x\" }\n"],"observed":"x\" }\n"}}}`
	f.Add(`{"rego_profile":`+profile+`}`, false)
	f.Add(profile, true)
	bot := kit.Must(agent.New(agent.Config{URL: issuer, Home: f.TempDir(), Program: "Bot"}))
	condition := regexp.MustCompile(`^input(?:\["\w+"\])+ (?:<=|==) (.+)$`)
	f.Fuzz(func(t *testing.T, text string, inHeader bool) {
		refusal := &http.Response{
			StatusCode: http.StatusForbidden, Body: io.NopCloser(strings.NewReader(text)), Request: httptest.NewRequest(http.MethodPost, kit.Shop+"/cart", nil),
		}
		if inHeader {
			refusal.Header = http.Header{"Www-Authenticate": {`Bearer rego_profile="` + base64.RawURLEncoding.EncodeToString([]byte(text)) + `"`}}
		}
		proposal, err := bot.ProposalFor(refusal, nil)
		if err != nil {
			return
		}
		if !regexp.MustCompile(`(?i)^https://shop\.example([/?#]|$)`).MatchString(proposal.Resource) {
			t.Errorf("it proposes for %q", proposal.Resource)
		}
		body := strings.TrimSuffix(strings.TrimPrefix(proposal.Policy, "package agent\n\nallow if {\n\t"), "\n}\n")
		for line := range strings.SplitSeq(body, "\n\t") {
			if found := condition.FindStringSubmatch(line); found == nil || !json.Valid([]byte(found[1])) {
				t.Errorf("the policy has %q", line)
			}
		}
	})
}
