package hook_test

import (
	"strings"
	"testing"

	"github.com/assent/assent/app/internal/gate/hook"
	kit "github.com/assent/assent/app/testkit"
)

func TestAFileThatItsAgentCannotReadIsAnObstacle(t *testing.T) {
	for name, test := range map[string]struct{ agent, text, problem string }{
		"a comment":                   {"claude-code", "{\n  // mine\n  \"a\": 1\n}", "has comments"},
		"a comment at the end":        {"copilot", "{} /* mine */", "has comments"},
		"a comma in a list":           {"claude-code", `{"permissions": {"allow": ["Read",]}}`, "has a comma"},
		"a comma after a comment":     {"qwen", `{"a": {"b": 1 /* mine */,}}`, "has a comma"},
		"a mark":                      {"codex", "\uFEFF{}", "has a byte-order mark"},
		"a mark that is read":         {"claude-code", "\uFEFF{}", ""},
		"a comment that is read":      {"qwen", "{\"a\": [1 ] // mine\n}", ""},
		"a text that looks like each": {"copilot", `{"a": "https://a.example/*,]", "b": [ ]}`, ""},
	} {
		t.Run(name, func(t *testing.T) {
			path, _ := settings(t, test.text)
			agent := kit.Must(hook.Find(test.agent))
			kit.Must(agent.Install(path, installation))
			var problem string
			if obstacle := agent.Obstacle(hook.Surroundings{Settings: path, Folder: t.TempDir()}); obstacle != nil {
				problem = obstacle.Problem
			}
			if !strings.Contains(problem, test.problem) || (problem == "") != (test.problem == "") {
				t.Errorf("got %q", problem)
			}
		})
	}
}

func TestARefusalOfABrokenFileIsShort(t *testing.T) {
	path, _ := settings(t, `{"a": `+strings.Repeat("x", 5000)+"}")
	_, err := kit.Must(hook.Find("codex")).Install(path, installation)
	if err == nil || !strings.Contains(err.Error(), "not valid JSON: line 1") || len(err.Error()) > len(path)+200 {
		t.Errorf("got %.400v", err)
	}
}
