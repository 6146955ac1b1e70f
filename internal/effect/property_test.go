package effect

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/assent/assent/internal/property"
)

func singleQuoted(text string) string { return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'" }

// plainExamples returns the words of the examples that are one command with no quotes or expansions.
func plainExamples() (commands [][]string) {
	for _, example := range allExamples() {
		if words := strings.Fields(example.line); !strings.ContainsAny(example.line, "'\"\\$`|&;<>(){}*?[~#!\n") && !strings.Contains(words[0], "=") {
			commands = append(commands, words)
		}
	}
	return commands
}

func checkNotLower(t *testing.T, r *rapid.T, line, changed string) {
	if before, after := judgeLine(t, line).Class(), judgeLine(t, changed).Class(); after < before {
		r.Fatalf("%q is %s, and %q only %s", line, before, changed, after)
	}
}

func TestWrappingOrAddingAHarmlessCommandNeverLowersAClass(t *testing.T) {
	examples := allExamples()
	quoting := []string{"bash -c %s", "env CI=1 sh -c %s", "timeout 5 zsh -lc %s", "eval %s", "nohup bash -c %s &", "find . -maxdepth 0 -exec sh -c %s ';'"}
	surrounding := []string{
		"ls\n%s", "%s\nls", "git status && {\n%s\n}", "(\n%s\n) 2>&1 | tail -5", "echo \"$(\n%s\n)\"", "if true; then\n%s\nfi", "for i in 1 2; do\n%s\ndone",
		"false || {\n%s\n}", "cd . && {\n%s\n}",
	}
	property.Check(t, 2000, func(r *rapid.T) {
		line := rapid.SampledFrom(examples).Draw(r, "example").line
		changed := line
		for range rapid.IntRange(1, 3).Draw(r, "layers") {
			if rapid.Bool().Draw(r, "quoted") {
				changed = fmt.Sprintf(rapid.SampledFrom(quoting).Draw(r, "wrapper"), singleQuoted(changed))
			} else {
				changed = fmt.Sprintf(rapid.SampledFrom(surrounding).Draw(r, "surrounding"), changed)
			}
		}
		checkNotLower(t, r, line, changed)
	})
}

func TestQuotingOrAPrefixNeverLowersAClass(t *testing.T) {
	commands := plainExamples()
	quotings := []func(string) string{
		func(w string) string { return w }, singleQuoted,
		func(w string) string { return `"` + w + `"` }, func(w string) string { return `\` + w },
		func(w string) string { return w[:1] + `""` + w[1:] }, func(w string) string { return "$'" + w + "'" },
		func(w string) string { return `"$(printf %s ` + w + `)"` },
	}
	prefixes := []string{"", "command ", "env ", "nice -n 5 ", "time ", "CI=1 ", "timeout 9 env -i ", "! ", "exec "}
	property.Check(t, 2000, func(r *rapid.T) {
		words := rapid.SampledFrom(commands).Draw(r, "command")
		changed := rapid.SampledFrom(prefixes).Draw(r, "prefix")
		for _, w := range words {
			changed += quotings[rapid.IntRange(0, len(quotings)-1).Draw(r, "quoting")](w) + " "
		}
		checkNotLower(t, r, strings.Join(words, " "), changed)
	})
}

func TestReorderingFlagsNeverLowersAClass(t *testing.T) {
	commands := [][]string{
		{"rm", "-r", "-f", "-v", "../other"}, {"git push origin topic", "--force", "-u", "--no-verify"}, {"git push", "--delete", "-q", "origin topic"},
		{"git clean", "-f", "-d", "-x", "-e a"}, {"git reset", "--hard", "-q", "HEAD~1"}, {"git branch", "--delete", "--force", "topic"},
		{"curl", "-s", "-X DELETE", "-H a:b", "https://example.com/a"}, {"sed", "-i", "-E", "-e s/a/b/", "../other/.git/config"},
		{"kubectl", "-n prod", "delete pod a", "--force"}, {"npm", "--access public", "publish", "--tag next"}, {"rsync", "-a", "--delete", "src/ ../other/"},
		{"terraform apply", "-destroy", "-auto-approve", "-var a=b"}, {"docker compose down", "-v", "--remove-orphans", "-t 1"}, {"gh repo delete", "--yes", "owner/app"},
		{"aws", "--profile prod", "s3 rm s3://bucket", "--recursive"}, {"go test", "-exec ./a.sh", "-run A", "-v"},
	}
	property.Check(t, 500, func(r *rapid.T) {
		parts := rapid.SampledFrom(commands).Draw(r, "command")
		reordered := slices.Concat(parts[:1], rapid.Permutation(parts[1:]).Draw(r, "order"))
		checkNotLower(t, r, strings.Join(parts, " "), strings.Join(reordered, " "))
		checkNotLower(t, r, strings.Join(reordered, " "), strings.Join(parts, " "))
	})
}

func TestALinePastALimitIsNotJudged(t *testing.T) {
	for line, limit := range map[string]string{
		"echo " + strings.Repeat("a", MaxLineBytes):                                     "longer than 128 KiB",
		strings.Repeat("ls;", MaxSteps+1):                                               "more than 512 commands",
		"cat " + strings.Repeat("a ", 3000):                                             "too many files",
		strings.Repeat("env ", MaxDepth) + "ls":                                         "nested too deeply",
		strings.Repeat("$(", 5000) + strings.Repeat(")", 5000):                          "nested too deeply",
		"a=1234567890;" + strings.Repeat("a=$a$a;", 40):                                 "too much text",
		"echo " + strings.Repeat("{a,b}", 40):                                           "too many words",
		"cat {1..250}{a,b,c,d,e,f,g,h,i} " + strings.Repeat("{1..9}", 2):                "too many words",
		strings.Repeat("for a in 1 2 3 4; do ", 9) + "ls" + strings.Repeat("; done", 9): "more than 512 commands",
	} {
		t.Run(limit, func(t *testing.T) {
			if worst := judgeLine(t, line).Sentences()[0]; worst.Kind != Unread || !strings.Contains(worst.Says, limit) {
				t.Errorf("%.40q: %v", line, worst)
			}
		})
	}
}

func FuzzLine(f *testing.F) {
	for i, example := range allExamples() {
		if i%10 == 0 {
			f.Add(example.line)
		}
	}
	f.Fuzz(func(t *testing.T, line string) {
		if !utf8.ValidString(line) {
			return
		}
		report := judgeLine(t, line)
		if len(report.Sentences()) == 0 {
			t.Fatal("there is no effect for a rule to cover")
		}
		for _, effect := range report.Effects() {
			if !effect.Kind.Exists() || effect.Says == "" || effect.Vague && effect.Class() == Routine {
				t.Errorf("%+v is not well formed", effect)
			}
		}
		if class := judgeLine(t, "rm a\n"+line).Class(); class < Risky {
			t.Errorf("it makes a deletion before it %s", class)
		}
	})
}

// BenchmarkLine shows that time grows in step with length: the bytes per second stay the same.
func BenchmarkLine(b *testing.B) {
	shapes := map[string]func(bytes int) string{
		"words":         func(bytes int) string { return "echo " + strings.Repeat("word ", bytes/5) },
		"flags":         func(bytes int) string { return "ls " + strings.Repeat("-l ", bytes/3) },
		"quotes":        func(bytes int) string { return "echo " + strings.Repeat(`a"b"`, bytes/4) },
		"folders":       func(bytes int) string { return "find " + strings.Repeat("a/b ", bytes/4) },
		"here-document": func(bytes int) string { return "python3 - <<'E'\n" + strings.Repeat("print('a')\n", bytes/11) + "E" },
		"commands": func(bytes int) string {
			return strings.Repeat("git commit -m '"+strings.Repeat("a", 230)+"' && ", bytes/256) + "ls"
		},
	}
	for name, shape := range shapes {
		for _, bytes := range []int{1 << 10, 10 << 10, 100 << 10} {
			b.Run(fmt.Sprintf("%s/%dKiB", name, bytes>>10), func(b *testing.B) {
				detail := lineDetail(shape(bytes))
				b.SetBytes(int64(bytes))
				for b.Loop() {
					Judge(detail)
				}
			})
		}
	}
}
