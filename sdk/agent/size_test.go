package agent_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/agent"
)

// largestDetails has the stated 8 MiB and extra bytes, of a character that a form triples and an escape for HTML makes six times as long.
func largestDetails(extra int) string {
	const start, end = `[{"type":"request_approval","a":"`, `"}]`
	return start + strings.Repeat("<", 8<<20+extra-len(start)-len(end)) + end
}

func TestTheLargestDetailsPassSigned(t *testing.T) {
	s, config := paired(t)
	outcome := askLater(t.Context(), config, agent.Request{Message: "Large?", Details: []byte(largestDetails(0))})
	approveNext(s, "Large?")
	wantError(t, <-outcome, nil)
	err := <-askLater(t.Context(), config, agent.Request{Message: "Larger?", Details: []byte(largestDetails(1))})
	if wantError(t, err, agent.ErrInvalid); !strings.Contains(err.Error(), "larger than 8 MiB") {
		t.Error(err)
	}
}

func TestTheLargestDetailsPassInAFormAndAToken(t *testing.T) {
	client, details := kit.Dev(t, "").Register(nil), largestDetails(0)
	client.Request(kit.Object{"authorization_details": largestDetails(1)}).Refused(400, "invalid_authorization_details", "larger than 8 MiB")
	token := client.Login(kit.Object{"authorization_details": details}).Text("access_token")
	narrowed := client.Narrow(token, kit.Object{"authorization_details": details, "resource": "http://localhost:3000"})
	if narrowed.Status == 413 || len(kit.Claims(token).Text("authorization_details.0.a")) != strings.Count(details, "<") {
		t.Errorf("the token has %d bytes, and its exchange gets %.200s", len(token), narrowed.Body)
	}
}
