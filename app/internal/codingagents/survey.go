// Package codingagents finds the coding agents of the account that a server runs under, and connects them to it.
//
// Give a [Machine] to the approver. It reads the agents' settings itself, changes them only by
// running assent hook install or uninstall, and pairs through the SDK as any gate does.
package codingagents

import (
	"context"
	"os/exec"
	"slices"
	"sync"

	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/approver"
	"github.com/assent/assent/sdk/agent"
)

// Machine implements [approver.Machine] for the server at Issuer.
type Machine struct {
	Issuer string

	ownKeys sync.Map // fingerprints that have proved to be this server's, now or before a rotation
}

// For returns the Machine of the server at an issuer.
func For(issuer string) approver.Machine { return &Machine{Issuer: issuer} }

// Survey implements [approver.Machine].
func (m *Machine) Survey(ctx context.Context) approver.Survey {
	survey := approver.Survey{Program: programName, PairedHost: hook.PairedHost(m.Issuer)}
	if program, err := findProgram(); err != nil {
		survey.Manual = err.Error()
	} else {
		survey.Program = asTyped(program)
	}
	for _, dialect := range hook.Dialects {
		if dialect.IsPresent() {
			found := approver.FoundAgent{ID: dialect.Name, Name: dialect.Title, Afterwards: dialect.Afterwards}
			found.State, found.Advice = m.stateOf(ctx, dialect)
			survey.Agents = append(survey.Agents, found)
		}
	}
	return survey
}

func (m *Machine) stateOf(ctx context.Context, dialect hook.Dialect) (_ approver.AgentState, advice string) {
	path, err := dialect.SettingsPath()
	var installed []hook.Installation
	if err == nil {
		installed, err = dialect.Installations(path)
	}
	switch {
	case err != nil:
		return approver.AgentUnreadable, "Its settings cannot be read: " + err.Error() + "."
	case len(installed) == 0:
		return approver.AgentNotConnected, ""
	}
	if fault := m.faultOf(ctx, dialect, installed); fault != "" {
		return approver.AgentBroken, fault
	}
	if dialect.IsOutdated(installed) {
		return approver.AgentOutdated, "Its hook is from an earlier release. The new one lets routine work pass, and stops risky calls in every mode."
	}
	// The server's working folder is none of the agent's, so what holds only there does not count.
	if obstacle := ObstacleTo(dialect, path); obstacle != nil && !obstacle.OnlyHere {
		return approver.AgentBlocked, obstacle.Mend
	}
	return approver.AgentConnected, ""
}

// faultOf says what a new installation would mend, if anything.
func (m *Machine) faultOf(ctx context.Context, dialect hook.Dialect, installed []hook.Installation) string {
	for _, each := range installed {
		if _, err := exec.LookPath(each.Program); err != nil {
			return "Its hook runs " + each.Program + ", which is gone."
		}
		if each.URL != m.Issuer {
			return "Its hook asks another server, at " + each.URL + "."
		}
		if !m.isOwnKey(ctx, each.ServerKey) {
			return "Its hook expects other keys than this server's."
		}
	}
	isMissing := func(event string) bool {
		return !slices.ContainsFunc(installed, func(each hook.Installation) bool { return each.Event == event })
	}
	if installed[0].Defer && slices.ContainsFunc(dialect.Installed, isMissing) {
		return "One of its hooks is missing."
	}
	return ""
}

// isOwnKey reports whether a hook that is pinned to a key would accept this server.
func (m *Machine) isOwnKey(ctx context.Context, fingerprint string) bool {
	if _, known := m.ownKeys.Load(fingerprint); known {
		return true
	}
	client, err := m.newClient(func(config *agent.Config) { config.ServerKey = fingerprint })
	if err == nil {
		_, err = client.Server(ctx)
	}
	if err == nil {
		m.ownKeys.Store(fingerprint, true)
	}
	return err == nil
}
