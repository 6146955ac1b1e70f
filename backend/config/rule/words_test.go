package rule_test

import (
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
)

func TestSentence(t *testing.T) {
	registry := kit.Must(capability.NewRegistry(nil))
	purchase := rule.Terms{
		Capability: "purchase", Constraints: constraints(`{"amount.value": {"max": 5}, "x, y": {"in": ["a", "5"]}}`),
		Free: []string{"item"}, Exact: true, DailyCount: new(1), DailyAmount: "10", CooldownSec: 120,
		ExpiresAt: time.Date(2030, 1, 31, 18, 0, 0, 0, time.Local),
	}
	for want, given := range map[string]rule.Terms{
		`Allow “Make a purchase” without asking when the amount is at most 5, “x, y” is a or "5", item is anything and it asks for ` +
			`nothing else; at most once in 24 hours, for at most 10 in 24 hours, at least 2 minutes apart; until 31 Jan 2030, 18:00.`: purchase,
		`Allow routine work and reading from the network (example.com) in shop (the project /src/shop) without asking.`: terms(
			"run_command", `{"effect": {"in": ["routine", "fetch:example.com"]}, "project": {"eq": "/src/shop"}}`),
		`Run PW=a make in shop (/src/shop) without asking when the program's file is /bin/make.`: terms(
			"run_command", `{"command": {"eq": "PW=a make"}, "program": {"eq": "/bin/make"}, "cwd": {"eq": "/src/shop"}}`),
	} {
		t.Run(want, func(t *testing.T) {
			if got := given.Sentence(rule.Allow, registry); got != want {
				t.Errorf("got %s", got)
			}
		})
	}
}

func TestTitle(t *testing.T) {
	registry := kit.Must(capability.NewRegistry(nil))
	const inShop = `, "cwd": {"eq": "/src/shop"}}`
	run := func(written string) rule.Terms { return terms("run_command", written) }
	use := func(written string, free ...string) rule.Terms {
		given := terms("tool_call", written)
		given.Free = free
		return given
	}
	for _, test := range []struct {
		want  string
		does  rule.Effect
		terms rule.Terms
	}{
		{"Run npm run lint in shop", rule.Allow, run(`{"argv": {"eq": ["npm", "run", "lint"]}` + inShop)},
		{"Run npm test in shop/web", rule.Allow, run(`{"command": {"eq": "npm test"}, "cwd": {"eq": "/src/shop/web"}}`)},
		{"Run echo 'a b' *.go in shop", rule.Allow, run(`{"argv": {"eq": ["echo", "a b", {"expands": "*.go"}]}` + inShop)},
		{"Run “rm a in docs” in shop", rule.Allow, run(`{"command": {"eq": "rm a in docs"}` + inShop)},
		{"Run mysql -p••• in shop", rule.Allow, run(`{"argv": {"eq": ["mysql", "-pX"]}` + inShop)},
		{"Run any command in any project", rule.Allow, run(`{}`)},
		{
			"Run commands that start with go test and have no flags beyond -v in shop or below", rule.Allow,
			run(`{"argv": {"starts_with": ["go", "test"], "flags_in": ["-v"]}, "cwd": {"under": "/src/shop"}}`),
		},
		{
			"Run go test for building and testing in shop", rule.Allow,
			run(`{"effect": {"in": ["build", "inspect", "read"]}, "runs": {"eq": "go test"}` + inShop),
		},
		{"Allow deleting (all in build) in shop", rule.Allow, run(`{"effect": {"eq": "delete:/src/shop/build/**"}` + inShop)},
		{
			"Use Edit on files in shop or below", rule.Allow,
			use(`{"tool": {"eq": "Edit"}, "cwd": {"under": "/src/shop"}, "path": {"under": "/src/shop"}}`, "input"),
		},
		{"Use Write on src/a.go in shop", rule.Allow, use(`{"tool": {"eq": "Write"}, "path": {"eq": "/src/shop/src/a.go"}` + inShop)},
		{
			"Use get_issue of github with any input in any project", rule.Allow,
			use(`{"tool": {"eq": "mcp__github__get_issue"}}`, "input", "cwd", "path"),
		},
		{
			"Use find of the MCP server npx db --token ••• in shop when its api_key is ••• and its table is orders", rule.Allow,
			use(`{"tool": {"eq": "find"}, "server": {"eq": ["npx", "db", "--token", "x"]},
				"input.api_key": {"eq": "y"}, "input.table": {"eq": "orders"}` + inShop),
		},
		{"Never run commands that start with git push --force", rule.Deny, run(`{"argv": {"starts_with": ["git", "push", "--force"]}}`)},
		{"Never run any command when the command is rm -r or ls", rule.Deny, run(`{"argv": {"in": [["rm", "-r"], ["ls"]]}}`)},
		{"Never use any tool on files below /src/vault", rule.Deny, use(`{"path": {"under": "/src/vault"}}`)},
		{"Always need a passkey for deleting", rule.Passkey, run(`{"effect": {"eq": "delete"}}`)},
		{"Always need a passkey to run make deploy", rule.Passkey, run(`{"argv": {"eq": ["make", "deploy"]}}`)},
	} {
		t.Run(test.want, func(t *testing.T) {
			if got := test.terms.Title(test.does, registry, "/src/shop").String(); got != test.want {
				t.Errorf("got %s", got)
			}
		})
	}
}
