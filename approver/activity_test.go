package approver_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

func found(owner *kit.Browser, words string) []object {
	return owner.Get("/owner/activity?words=" + url.QueryEscape(words)).OK().List("entries")
}

func TestActivityNamesEachKindOfCall(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	tool := func(name string, input object) object {
		return object{"type": "tool_call", "tool": name, "input": input, "cwd": "/p"}
	}
	for want, detail := range map[string]object{
		"terraform plan":                  {"type": "run_command", "command": "terraform plan", "cwd": "/p"},
		"printf 'a b'":                    {"type": "run_command", "argv": []string{"printf", "a b"}, "cwd": "/p"},
		"Write src/a.go":                  tool("Write", object{"file_path": "/p/src/a.go", "content": "private"}),
		"apply_patch b.go, /c.go":         tool("apply_patch", object{}).With(object{"paths": []string{"/p/b.go", "/c.go"}}),
		"WebFetch https://a.example/page": tool("WebFetch", object{"url": "https://a.example/page", "prompt": "Read it"}),
		"get_issue number=7 token=•••":    tool("mcp__github__get_issue", object{"number": 7, "token": "x"}),
		"lookup table=orders":             tool("lookup", object{"table": "orders"}).With(object{"server": []string{"npx", "db"}}),
	} {
		t.Run(want, func(t *testing.T) {
			owner, agent := browserIn(t, owner), agent.In(t)
			id := agent.Ask(object{"authorization_details": []object{detail}})
			owner.Post("/owner/requests/"+id+"/deny", nil).Want(204)
			lines := found(owner, want)
			if len(lines) != 1 {
				t.Fatalf("found %v", lines)
			}
			lines[0].Has(t, object{"action": want, "project": "/p", "request_id": id, "decided_by": "you, with a click"})
		})
	}
}

func TestActivitySaysWhoDecided(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, phone := owner.Pair(), owner.PairPhone()
	saveChoice(owner, agent.Ask(runLine("go test")), 2)
	agent.Ask(runLine("go vet"))
	saveChoice(owner, agent.Ask(runLine("./seed.sh")), 0)
	agent.Ask(runLine("./seed.sh"))
	owner.Confirm(owner.Approval(agent.Ask(runLine("npm publish")))).Want(204)
	phone.Click(agent.Ask(runLine("rm a"))).Want(204)
	agent.Post(kit.WithdrawPath, object{"auth_req_id": agent.Ask(runLine("rm b"))})
	noFetching := object{"capability": "run_command", "constraints": []object{{"field": "effect", "op": "eq", "value": `"fetch"`}}}
	owner.Post("/owner/rules", object{"effect": "deny", "terms": noFetching}).Want(204)
	agent.Request(runLine("curl https://a.example"))

	for words, want := range map[string]object{
		"approved routine": {"action": "go vet", "decided_by": "the rule for routine work", "rules.0.title": "Allow routine work in p"},
		"seed":             {"decided_by": "a rule", "rules.0.title": "Run ./seed.sh in p"},
		"passkey publish":  {"decided_by": "you, with a passkey"},
		"approved phone":   {"action": "rm a", "decided_by": "you, with a click on your phone"},
		"withdrawn":        {"action": "rm b", "decided_by": "the asker, who withdrew it"},
		"restriction":      {"action": "curl https://a.example", "rules.0.title": "Always deny reading from the network"},
	} {
		t.Run(words, func(t *testing.T) { found(browserIn(t, owner), words)[0].Has(t, want) })
	}
	ofRule := "/owner/activity?rule=" + found(owner, "seed")[0].Text("rules.0.id")
	owner.Get(ofRule).OK().Has(t, object{"entries.0.action": "./seed.sh", "entries.1.kind": "rule.added", "entries.2": nil})
}

func TestARequestThatIsWithdrawnAfterItsApprovalIsOneLine(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	id := agent.Ask(runLine("make"))
	owner.Click(id).Want(204)
	agent.Post(kit.WithdrawPath, object{"auth_req_id": id})
	owner.Get("/owner/activity?words="+id).OK().Has(t, object{"entries.0.kind": "request.approved", "entries.1": nil})
	owner.Get("/owner/activity?show=all&words="+id).OK().Has(t, object{"entries.0.kind": "request.withdrawn"})
	owner.Get("/owner/log/check").OK().Has(t, object{"problem": nil})
}

func TestALongCommandIsBoundedAndCanBeFound(t *testing.T) {
	owner := kit.Real(t).Owner()
	filler := strings.Repeat("echo é; ", 5000)
	id := owner.Pair().Ask(runLine(filler + "TOKEN=hunter2 terraform plan; " + filler))
	owner.Post("/owner/requests/"+id+"/deny", nil).Want(204)
	line := kit.JSON(found(owner, "terraform")[0].Has(t, object{"request_id": id}))
	if len(line) > 6000 || strings.Contains(line, "hunter2") {
		t.Errorf("the line is %s", line)
	}
}

func TestSecretsReachNeitherSearchNorExport(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	const secret = "hunter2"
	request := runLine("./seed.sh --password " + secret).With(object{"binding_message": "Seed with API_KEY=" + secret})
	id := agent.Client.Ask(request, agent.Assertion(object{"task_hash": wire.TaskHash(request.Text("binding_message"))}))
	saveChoice(owner, id, 0)
	agent.Ask(runLine("./seed.sh --password " + secret))
	denied := agent.Ask(runLine("=cmd -u sam:" + secret))
	owner.Post("/owner/requests/"+denied+"/deny", object{"note": "Use PASSWORD=" + secret}).Want(204)

	if lines := found(owner, secret); len(lines) > 0 {
		t.Errorf("found %v", lines)
	}
	for path, want := range map[string]string{
		"activity?show=all": "Seed with API_KEY=•••", "activity/summary": "./seed.sh --password •••",
		"export/jsonl": `"action":"./seed.sh --password •••"`, "export/csv": `"'=cmd -u sam:•••","/p","you, with a click"`,
	} {
		t.Run(path, func(t *testing.T) {
			if body := string(owner.Get("/owner/" + path).Want(200).Body); strings.Contains(body, secret) || !strings.Contains(body, want) {
				t.Error(body)
			}
		})
	}
}

func TestTheSummarySuggestsARule(t *testing.T) {
	for name, test := range map[string]struct {
		approved, denied []string
		want             object
	}{
		"the narrowest of equals": {approved: []string{"go vet", "go vet"}, want: object{"suggestion.kind": "exact", "suggestion.saved": 2}},
		"the one that saves most": {
			approved: []string{"go vet", "go vet", "make lint", "rm a"},
			want:     object{"suggestion.kind": "project", "suggestion.saved": 3, "prompts.0.action": "go vet", "prompts.0.count": 2},
		},
		"none that covers a denial": {
			approved: []string{"go vet", "go vet", "make lint"}, denied: []string{"git add ."},
			want: object{"suggestion.kind": "exact", "denied": 1},
		},
		"none for what was denied once": {approved: []string{"go vet", "go vet"}, denied: []string{"go  vet"}, want: object{"suggestion": nil}},
		"none for a risky call":         {approved: []string{"rm a", "rm a", "rm a"}, want: object{"suggestion": nil}},
		"none for a single prompt":      {approved: []string{"go vet"}, want: object{"suggestion": nil}},
		"none that holds a secret":      {approved: []string{"./a --token b", "./a --token b"}, want: object{"suggestion.kind": "similar"}},
	} {
		t.Run(name, func(t *testing.T) {
			owner := kit.Real(t).Owner()
			agent := owner.Pair()
			for _, line := range test.denied {
				owner.Post("/owner/requests/"+agent.Ask(runLine(line))+"/deny", nil).Want(204)
			}
			for _, line := range test.approved {
				owner.Click(agent.Ask(runLine(line))).Want(204)
			}
			owner.Get("/owner/activity/summary?since=2020-01-01T00:00:00Z").OK().Has(t, test.want)
		})
	}
}

func TestTheSummaryCountsFromTheStartOfTheDay(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	summary := func(since time.Time) object {
		return owner.Get("/owner/activity/summary?since=" + since.UTC().Format(time.RFC3339)).OK()
	}
	start := time.Now().Truncate(15 * time.Minute).Add(-15 * time.Minute)
	owner.Click(agent.Ask(runLine("go vet"))).Want(204)
	owner.Click(agent.Ask(runLine("go vet"))).Want(204)
	suggested := summary(start).Has(t, object{"asked": 3, "silent": 0}) // the first was the pairing
	draft := object{"effect": "allow", "host_id": suggested.Text("suggestion.host_id"), "terms": suggested.At("suggestion.rules.0")}
	owner.Confirm("/owner/rules", draft).Want(204)
	agent.Ask(runLine("go vet"))
	summary(start).Has(t, object{"asked": 3, "silent": 1, "rules.0.count": 1, "rules.0.title.1.text": "go vet", "suggestion": nil})
	summary(start.Add(time.Hour)).Has(t, object{"asked": 0, "silent": 0, "prompts": []any{}})
	owner.Get("/owner/activity/summary?since=today").Refused(400, "invalid_request", "since")
}
