package custody_test

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"net/http"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/sdk/wire"
)

// traces returns what would give a text away: itself, its usual encodings, and a hash to test guesses against.
func traces(text string) []string {
	sum := sha256.Sum256([]byte(text))
	found := []string{text}
	for _, raw := range [][]byte{[]byte(text), sum[:]} {
		found = append(found, hex.EncodeToString(raw), base64.RawURLEncoding.EncodeToString(raw), base64.RawStdEncoding.EncodeToString(raw))
	}
	return found
}

func TestNothingGivesAKeyBack(t *testing.T) {
	s := kit.Dev(t, "")
	owner := s.Owner()
	agent, sshKey := owner.Pair(), kit.NewSSHKey()
	outputs := map[string]string{}
	note := func(name string, answer kit.Response) kit.Response {
		outputs[name] += kit.JSON(answer.Header) + string(answer.Body)
		return answer
	}

	id := agent.Ask(adding(nil))
	note("prompts", s.Control(http.MethodGet, "/dev/requests", "").Want(200))
	note("inbox", owner.Get("/owner/inbox").Want(200))
	outputs["notifications"] = kit.JSON(kit.Must(store.Read(s.Backend.DB, s.Approver.Alerts)))
	owner.Confirm(owner.Approval(id)).Want(204)
	token := note("tokens", agent.Poll(id)).OK().Text("access_token")
	outputs["claims"] = kit.JSON(kit.Claims(token)) + kit.JSON(kit.Claims(agent.Narrow(token, object{"audience": s.URL}).OK().Text("access_token")))
	outputs["introspection"] = kit.JSON(s.Register(object{"token_endpoint_auth_method": wire.AuthSecretPost}).Introspect(token))
	for _, wrong := range []any{delivery.Key, object{delivery.Key: 1}, object{"key": []string{delivery.Key}}, object{"key": delivery.Key}} {
		note("refusals", deliver(agent, token, wrong))
	}
	note("delivery", deliver(agent, token, delivery).Want(204))

	onPage := object{"name": "page", "api": api, "key": delivery.Key}
	for _, wrong := range []object{{"name": delivery.Key}, {"api": delivery.Key}, {"ssh": true}, {"ssh": delivery.Key}, {delivery.Key: 1}} {
		note("refusals", owner.Post("/owner/secrets", onPage.With(wrong)).Want(400))
	}
	note("challenge", owner.Post("/owner/secrets", onPage).Want(403))
	note("page", owner.Confirm("/owner/secrets", onPage).Want(204))
	note("page", owner.Confirm("/owner/secrets", object{"name": "ssh", "ssh": true, "key": sshKey}).Want(204))
	note("replacing", owner.Get("/owner/requests/"+agent.Ask(adding(nil))).Want(200))
	note("removing", owner.Get("/owner/requests/"+agent.Ask(removing("ssh"))).Want(200))
	listing := agent.Present(agent.Bootstrap, http.MethodPost, secretuse.ListingPath)
	note("listing", agent.PostJSON(secretuse.ListingPath, object{}, listing).Want(200))
	for _, path := range []string{
		"secrets", "requests/" + id, "activity", "settings", "agents", "rules", "tokens", "keys", "status",
		"export/jsonl", "export/csv", "export/receipt?request=" + id,
	} {
		note(path, owner.Get("/owner/"+path).Want(200))
	}
	outputs["log"], outputs["store"] = s.Logged(), string(s.StoreBytes())

	wantKey(s, delivery.Key)
	const linesOfPublicKey = 3
	private := append(traces(delivery.Key), delivery.Salt, strings.Split(sshKey, "\n")[linesOfPublicKey+1])
	for name, output := range outputs {
		for _, trace := range private {
			if strings.Contains(output, trace) {
				t.Errorf("%s has %s", name, trace)
			}
		}
	}
}
