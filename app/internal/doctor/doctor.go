// Package doctor checks an installation, and says how to mend what it finds.
package doctor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"syscall"

	"github.com/assent/assent/sdk/agent"
)

// Level is how a check came out.
type Level string

// The levels. Only a Failure changes the exit code of assent doctor.
const (
	OK      Level = "ok"
	Warning Level = "warning"
	Failure Level = "failure"
)

// Finding is the result of one check.
type Finding struct {
	Check  string `json:"check"`
	Level  Level  `json:"level"`
	Detail string `json:"detail"`
	Mend   string `json:"mend,omitempty"`
}

// Examine runs every check. It never puts a request to the owner. If no server
// answers, it checks the store in folder, or in the default one.
func Examine(ctx context.Context, config agent.Config, folder string) []Finding {
	asker, server, finding := checkServer(ctx, config)
	findings := []Finding{finding}
	if finding.Level == Failure {
		return slices.Concat(findings, checkStoppedStore(folder), checkHooks(ctx, config))
	}
	stored := checkStore(ctx, server.URL)
	findings = append(findings, stored...)
	if !slices.ContainsFunc(stored, isFailure) { // else the rest would fail for the same cause
		findings = append(append(findings, checkPairing(ctx, asker)), checkOwner(ctx, server.URL)...)
		findings = append(findings, checkLog(ctx, config.Home, server))
	}
	return append(findings, checkHooks(ctx, config)...)
}

const mendWrongServer = "If you replaced the server yourself, run assent unpair. If not, find out what listens on that port."

func checkServer(ctx context.Context, config agent.Config) (*agent.Agent, agent.Server, Finding) {
	asker, err := agent.New(config)
	var server agent.Server
	if err == nil {
		server, err = asker.Server(ctx)
	}
	finding := Finding{Check: "server", Level: Failure, Detail: fmt.Sprint(err)}
	switch {
	case errors.Is(err, agent.ErrWrongServer):
		finding.Mend = mendWrongServer
	case errors.Is(err, agent.ErrScripted):
		finding.Mend = "Point ASSENT_URL at your real server."
	case errors.Is(err, agent.ErrUnreachable), errors.Is(err, agent.ErrExpired):
		finding.Mend = "Start the Assent app or assent serve, or set ASSENT_URL."
	case err != nil:
		finding.Mend = "Check ASSENT_URL and ASSENT_HOME."
	case server.Dev:
		finding.Level, finding.Detail, finding.Mend = Warning, "a dev server answers at "+server.URL, "Outside tests, unset ASSENT_ALLOW_SCRIPTED."
	default:
		finding.Level, finding.Detail = OK, "answers at "+server.URL+" with the key "+server.Key
	}
	return asker, server, finding
}

// checkPairing never advises unpairing for a fault of the server or the disk, since the rules go with a pairing.
func checkPairing(ctx context.Context, asker *agent.Agent) Finding {
	err := asker.CheckPairing(ctx)
	_, isOfDisk := errors.AsType[syscall.Errno](err)
	switch {
	case err == nil:
		return Finding{"pairing", OK, "the server takes this CLI's pairing", ""}
	case errors.Is(err, agent.ErrNotPaired):
		return Finding{
			"pairing", Warning, err.Error(),
			`Run assent ask "Hello?" and approve the pairing, or let the first gated action do it.`,
		}
	case errors.Is(err, agent.ErrDenied):
		return Finding{"pairing", Failure, err.Error(), "Resume agents on Assent's Agents page."}
	case errors.Is(err, agent.ErrWrongServer):
		return Finding{"pairing", Failure, err.Error(), mendWrongServer}
	case isOfDisk && !errors.Is(err, agent.ErrUnreachable):
		return Finding{
			"pairing", Failure, err.Error(), "Make ASSENT_HOME writable, and see that its disk has room. The pairing is kept.",
		}
	default:
		return Finding{
			"pairing", Failure, err.Error(), "Mend that on the server's side, and run assent doctor again. The pairing is kept.",
		}
	}
}

type ownerStatus struct {
	Mode                string `json:"mode"`
	HasPasskey          bool   `json:"has_passkey"`
	Pushes              bool   `json:"pushes"`
	Desktop             bool   `json:"desktop"`
	Dev                 bool   `json:"dev"`
	NotificationProblem string `json:"notification_problem"`
	PushProblem         string `json:"push_problem"`
}

func getJSON(ctx context.Context, address string, answer any) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return errors.New("the server answered " + response.Status)
	}
	return json.NewDecoder(response.Body).Decode(answer)
}

func checkOwner(ctx context.Context, issuer string) []Finding {
	var status ownerStatus
	if err := getJSON(ctx, issuer+"/owner/status", &status); err != nil {
		return []Finding{{"passkey", Failure, err.Error(), "Restart Assent."}}
	}
	passkey := Finding{"passkey", OK, "one is enrolled", ""}
	switch {
	case status.HasPasskey:
	case status.Mode == "setup" && !status.Desktop && !status.Dev:
		passkey = Finding{
			"passkey", Failure, "the server has no owner, so nobody can approve",
			"Open the set-up link that assent serve printed.",
		}
	case status.Mode == "passkey":
		passkey = Finding{
			"passkey", Warning, "the last one was removed", "Enter your recovery code at " + issuer + "/recover.",
		}
	default:
		passkey = Finding{
			"passkey", Warning, "there is none, so biometric requests cannot be approved", "Add one on Assent's Settings page.",
		}
	}
	notifications := Finding{"notifications", OK, "the desktop app shows them", ""}
	switch {
	case status.PushProblem != "":
		mend := "Choose Test for each device at " + issuer + "/settings. If one still fails, turn its notifications on again."
		notifications = Finding{"notifications", Warning, "the last push to a device failed: " + status.PushProblem, mend}
	case status.Pushes && (!status.Desktop || status.NotificationProblem != ""):
		notifications.Detail = "Web Push is on"
	case !status.Desktop:
		notifications = Finding{
			"notifications", Warning, "a server without a window shows none",
			"Turn on Web Push at " + issuer + "/settings, or run the desktop app.",
		}
	case status.NotificationProblem != "":
		notifications = Finding{
			"notifications", Warning, status.NotificationProblem,
			"Allow Assent to notify, or start a notification daemon, and restart Assent.",
		}
	}
	return []Finding{passkey, notifications}
}
