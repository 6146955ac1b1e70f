package doctor

import (
	"context"
	"os/exec"
	"slices"
	"strings"

	"github.com/assent/assent/app/internal/codingagents"
	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/sdk/agent"
)

func checkHooks(ctx context.Context, config agent.Config) (findings []Finding) {
	var ungated []Finding
	for _, dialect := range hook.Dialects {
		path, err := dialect.SettingsPath()
		var installations []hook.Installation
		if err == nil {
			installations, err = dialect.Installations(path)
		}
		switch name := "hook " + dialect.Name; {
		case err != nil:
			findings = append(findings, Finding{name, Failure, err.Error(), "Mend that file: the agent cannot read it either."})
		case len(installations) > 0:
			findings = append(findings, checkAgent(ctx, config, dialect, path, installations))
		case dialect.IsPresent():
			ungated = append(ungated, Finding{
				name, Warning, dialect.Title + " is on this machine, and has no hook",
				"Run assent hook install " + dialect.Name + ".",
			})
		}
	}
	if findings == nil {
		return []Finding{
			{
				"hooks", Warning, "none is in the user's agent settings",
				"Run assent hook install, which finds the agents on this machine.",
			},
		}
	}
	return append(findings, ungated...)
}

func checkAgent(
	ctx context.Context, config agent.Config, dialect hook.Dialect, path string, installations []hook.Installation,
) Finding {
	name, reinstall := "hook "+dialect.Name, "Run assent hook install "+dialect.Name+" again."
	var events []string
	for _, installed := range installations {
		if problem, mend := checkHook(ctx, config, installed, reinstall); problem != "" {
			return Finding{name, Failure, problem, mend}
		}
		events = append(events, installed.Event)
	}
	isMissing := func(event string) bool { return !slices.Contains(events, event) }
	switch obstacle := codingagents.ObstacleTo(dialect, path); {
	case obstacle != nil && obstacle.OnlyHere:
		return Finding{name, Warning, "in this folder, " + obstacle.Problem, obstacle.Mend}
	case obstacle != nil:
		return Finding{name, Failure, obstacle.Problem, obstacle.Mend}
	case installations[0].Defer && slices.ContainsFunc(dialect.Installed, isMissing):
		return Finding{name, Failure, "one of its hooks is missing", reinstall}
	case dialect.IsOutdated(installations):
		return Finding{
			name, Warning, "it is from an earlier release, and does not follow the agent's own mode",
			"To upgrade it, run assent hook install " + dialect.Name + ".",
		}
	}
	return Finding{name, OK, "pinned to " + installations[0].URL + ", at " + strings.Join(events, " and "), ""}
}

func checkHook(
	ctx context.Context, config agent.Config, installed hook.Installation, reinstall string,
) (problem, mend string) {
	if _, err := exec.LookPath(installed.Program); err != nil {
		return installed.Program + " cannot be run", reinstall
	}
	config.URL, config.ServerKey = installed.URL, installed.ServerKey
	_, _, server := checkServer(ctx, config)
	switch {
	case server.Level != Failure:
		return "", ""
	case installed.Defer:
		problem = "it denies everything that is risky, or leaves it to the agent's own prompt: "
	default:
		problem = "it denies everything: "
	}
	return problem + server.Detail, "Start the server that it is pinned to. Or, for a new server: " + reinstall
}
