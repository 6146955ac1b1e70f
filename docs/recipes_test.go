package docs_test

import (
	"strings"
	"testing"
)

func TestTheRecipesAreWhatTheTestsRun(t *testing.T) {
	for file, part := range map[string]struct{ from, to string }{
		"../app/assenttest/recipe_test.go":    {"\nfunc Test", "\n}\n"},
		"../frontend/tests/support/recipe.ts": {"\nimport", "\n});\n"},
		"../frontend/tests/spa.spec.ts":       {"\ntest(", "\n});\n"},
	} {
		t.Run(file, func(t *testing.T) {
			_, rest, _ := strings.Cut(read(file), part.from)
			recipe, _, found := strings.Cut(rest, part.to)
			if !found || !strings.Contains(read("dev-mode.md"), recipe+part.to) {
				t.Errorf("dev-mode.md does not quote this:\n%s", recipe)
			}
		})
	}
}
