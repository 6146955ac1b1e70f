package gate

import (
	"os"
	"path/filepath"
	"testing"
)

func TestMessageNamesTheActionAndNoArgument(t *testing.T) {
	shop := filepath.Join(t.TempDir(), "shop")
	if err := os.MkdirAll(filepath.Join(shop, ".git"), 0o700); err != nil {
		t.Fatal(err)
	}
	tool := func(name string) Call {
		call, err := Tool(name, []byte(`{"token": "hunter2"}`))
		if err != nil {
			t.Fatal(err)
		}
		return call.In(shop)
	}
	for name, test := range map[string]struct {
		call Call
		want string
	}{
		"a pipe":               {Line("npm test | tail -20", shop), "Run npm, tail in shop"},
		"keys in a line":       {Line("TOKEN=hunter2 /usr/bin/curl -u sam:hunter2 example.com", shop), "Run curl in shop"},
		"many programs":        {Line("ls; ls; pwd; id; date", shop), "Run ls, pwd, id and more in shop"},
		"no program":           {Line("TOKEN=hunter2", shop), "Run a command in shop"},
		"no folder":            {Argv([]string{"make", "test"}), "Run make"},
		"a file":               {tool("Edit").On(filepath.Join(shop, "src", "a.go"), false), "Change a.go in shop"},
		"a patch":              {tool("apply_patch").OnEach([]string{shop + "/a.go", shop + "/b.go"}), "Change a.go, b.go in shop"},
		"an MCP server's tool": {tool("mcp__github__create_issue"), "Use github › create_issue in shop"},
		"a hidden character":   {tool("safe\u202e"), "Use safe[U+202E] in shop"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := test.call.Message(); got != test.want {
				t.Errorf("the message is %q, want %q", got, test.want)
			}
		})
	}
}
