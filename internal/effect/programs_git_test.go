package effect

import (
	"slices"
	"strings"
	"testing"
)

func TestGitTargets(t *testing.T) {
	const vague = "?"
	for line, want := range map[string]string{
		"git push":                                   "origin/topic",
		"git push -u origin HEAD":                    "origin/topic",
		"git push origin topic:refs/heads/main":      "origin/main",
		"git push up a b":                            "up/a up/b",
		"git push origin tag v1":                     "origin/v1",
		"git push origin 'refs/heads/*'":             vague,
		"git switch main && git push":                "origin/main",
		"git checkout -b new && git push origin @":   "origin/new",
		"git checkout -b new; git push":              vague,
		"(git switch main) && git push":              vague,
		"git branch -m main && git push":             vague,
		"git worktree add w && cd w && git push":     vague,
		"git submodule foreach git push":             vague,
		"git pull":                                   "git remote origin",
		"git clone git@example.com:a/b.git":          "example.com",
		"gh pr comment -R a/b 12 --body \"$TEXT\"":   "gh pr comment 12 --repo a/b",
		"gh pr review 12 -a -b Fine":                 "gh pr review 12 --approve",
		"gh repo archive a/b":                        "gh repo archive a/b",
		"gh api graphql -F query=@a.graphql":         vague,
		"gh api repos/a/b/issues -f title=\"$NAME\"": "gh api POST repos/a/b/issues",
	} {
		t.Run(line, func(t *testing.T) {
			var targets []string
			for _, effect := range judgeLine(t, line).Effects() {
				if effect.Vague {
					targets = append(targets, vague)
				} else if effect.Class() > Routine {
					targets = append(targets, effect.Target)
				}
			}
			if got := strings.Join(targets, " "); got != want {
				t.Errorf("%s has the targets %q, want %q", line, got, want)
			}
		})
	}
}

func TestGitRestrictionsHoldForEverySpelling(t *testing.T) {
	for _, test := range []struct {
		restriction, line string
		want              Likeness
	}{
		{"git push --force", "git -C . push origin +main", Alike},
		{"git push -f", "git push --force-with-lease", Alike},
		{"git push --force", "git push", Unlike},
		{"git push --delete", "git push origin :release", Alike},
		{"git push origin main", "git push origin HEAD:refs/heads/main", Alike},
		{"git push origin main", "git switch main && git push", Alike},
		{"git push origin main", "git push --all", MayBeAlike},
		{"git push origin main", "git push", Unlike},
		{"git branch -D", "git branch --delete --force a", Alike},
		{"git branch -d -f", "git branch -D a", Alike},
		{"git branch -D", "git branch -d a", Unlike},
		{"git revert", "git cherry-pick a", Unlike},
	} {
		t.Run(test.line, func(t *testing.T) {
			likenesses := []Likeness{Unlike}
			for _, step := range judgeLine(t, test.line).Steps {
				likenesses = append(likenesses, ParseCommand(strings.Fields(test.restriction)).Includes(step))
			}
			if got := slices.Max(likenesses); got != test.want {
				t.Errorf("%s is %d to %s, want %d", test.line, got, test.restriction, test.want)
			}
		})
	}
}
