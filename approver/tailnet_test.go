package approver_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// These tests have a script for a node. The real one is tested in frontend/tests/offline.

const tailnetPath = "/owner/tailnet"

var withinTailnet, throughFunnel, tailnetOff = object{"reach": "tailnet"}, object{"reach": "funnel"}, object{"reach": ""}

func reporting(status object) string { return "echo '" + kit.JSON(status) + "'" }

var readyNode = reporting(object{"state": "ready", "url": kit.PublicURL})

func awaitTailnet(t *testing.T, owner *kit.Browser, state string) (status object) {
	t.Helper()
	kit.Eventually(t, "the state "+state, func() bool {
		status = owner.Get(tailnetPath).OK()
		return status.Text("state") == state
	})
	return status
}

func TestEachChangeToTheTailnetTakesAPasskey(t *testing.T) {
	owner := kit.Real(t).Owner()
	node := owner.RestartWithTailnet(readyNode)
	owner.Stranger().Get(tailnetPath).Want(401)
	owner.Stranger().Post(tailnetPath, withinTailnet).Want(401)
	for runs, change := range []struct {
		choice            object
		state, flag, logs string
	}{
		{withinTailnet, "ready", "--forward-to", "Within the tailnet"},
		{throughFunnel, "ready", "--funnel", "Through Tailscale Funnel"},
		{withinTailnet, "ready", "--forward-to", "Within the tailnet"},
		{tailnetOff, "off", "--sign-out", "Tailscale is off"},
	} {
		owner.Post(tailnetPath, change.choice).Refused(403, "passkey_required", "")
		if calls := node.Calls(); len(calls) != runs {
			t.Fatalf("before the passkey for %v, the node ran as %q", change.choice, calls)
		}
		owner.Confirm(tailnetPath, change.choice).Want(204)
		awaitTailnet(t, owner, change.state).Has(t, change.choice)
		call := node.Calls()[runs]
		if !strings.Contains(call, change.flag) || strings.Contains(call, "--funnel") != (change.flag == "--funnel") {
			t.Errorf("for %v the node ran as %q", change.choice, call)
		}
		owner.Get("/owner/status").OK().Has(t, object{"phones": change.state == "ready"})
		if log := kit.JSON(owner.Get("/owner/activity").OK()); !strings.Contains(log, change.logs) {
			t.Errorf("the log lacks %q: %s", change.logs, log)
		}
	}
	owner.Restart()
	awaitTailnet(t, owner, "off")
	if calls := node.Calls(); len(calls) != 4 {
		t.Errorf("a node that is off ran again: %q", calls)
	}
}

func TestTailnetChoiceRefusals(t *testing.T) {
	owner := kit.Real(t).Owner()
	owner.RestartWithTailnet(readyNode)
	for cause, changes := range map[string]object{
		"reach must be": {"reach": "everyone"}, "an absolute URL": {"control_url": "--funnel"},
		"must use https": {"control_url": "http://control.example"}, "no path": {"control_url": "https://control.example/a"},
		"no credentials": {"control_url": "https://me@control.example"}, "the body is wrong": {"hostname": "other"},
	} {
		t.Run(cause, func(t *testing.T) {
			browserIn(t, owner).Post(tailnetPath, withinTailnet.With(changes)).Refused(400, "invalid_request", cause)
		})
	}
	owner.Confirm(tailnetPath, withinTailnet.With(object{"control_url": "https://control.example/"})).Want(204)
	awaitTailnet(t, owner, "ready").Has(t, object{"control_url": "https://control.example"})
	owner.Post(tailnetPath, withinTailnet).Refused(409, "signed_in", "turn Tailscale off")
}

func TestPhonesHaveOneAddress(t *testing.T) {
	owner := kit.Real(t).Owner()
	node := owner.RestartWithTailnet(readyNode)
	owner.OpenToPhones()
	owner.Post(tailnetPath, withinTailnet).Refused(409, "one_address", "remove that first")
	owner.Confirm("/owner/public", nil).Want(204)
	owner.Confirm(tailnetPath, withinTailnet).Want(204)
	awaitTailnet(t, owner, "ready")
	owner.Post("/owner/public", object{"url": kit.PublicURL, "listen": kit.ReserveAddress(t)}).Refused(409, "one_address", "turn that off first")

	owner.RestartWithPublicFlags()
	awaitTailnet(t, owner, "unavailable")
	owner.Post(tailnetPath, throughFunnel).Refused(409, "fixed", "flags")
	if calls := node.Calls(); len(calls) != 1 {
		t.Errorf("the node ran beside the flags' address: %q", calls)
	}
}

func TestTheTailnetNeedsItsProgramAndARealServer(t *testing.T) {
	t.Run("no program", func(t *testing.T) {
		kit.Real(t).Owner().Post(tailnetPath, withinTailnet).Refused(409, "not_installed", "assent-tailnet is missing")
	})
	t.Run("a dev server", func(t *testing.T) {
		dashboard := kit.Dev(t, "").Dashboard()
		awaitTailnet(t, dashboard, "unavailable")
		dashboard.Post(tailnetPath, withinTailnet).Refused(409, "offline", "dev server")
	})
}

func TestANodeThatMisbehavesServesNothing(t *testing.T) {
	for problem, script := range map[string]string{
		"exit status 3":               readyNode + "; exit 3",
		"the disk is full":            reporting(object{"state": "failed", "problem": "the disk is full"}) + "; exit 1",
		"cannot be understood":        readyNode + "; echo nonsense",
		"the sign-in link must":       reporting(object{"state": "needs_sign_in", "link": "file://host/etc/passwd"}),
		"the public URL must be http": reporting(object{"state": "ready", "url": "http://assent.example"}),
	} {
		t.Run(problem, func(t *testing.T) {
			owner := kit.Real(t).Owner()
			owner.RestartWithTailnet(`[ ! -e "$0.ran" ] || exec cat; : >"$0.ran"; ` + script)
			owner.Confirm(tailnetPath, withinTailnet).Want(204)
			status := awaitTailnet(t, owner, "failed").Has(t, object{"link": nil, "url": nil})
			if !strings.Contains(status.Text("problem"), problem) {
				t.Errorf("the status is %v", status)
			}
			owner.Post("/owner/invitation", nil).Refused(409, "no_public_url", "")
		})
	}
}

func TestTheWindowOpensTheSignInLinkInTheBrowser(t *testing.T) {
	const link = "https://control.example/a/1"
	s := kit.Desktop(t)
	s.RestartWithTailnet(reporting(object{"state": "needs_sign_in", "link": link}))
	s.Window("POST", "/owner/window/tailnet", nil).Refused(409, "no_link", "")
	s.Window("POST", tailnetPath, withinTailnet).Want(204)
	kit.Eventually(t, "a link", func() bool { return s.Window("GET", tailnetPath, nil).OK().Text("link") == link })
	s.Window("POST", "/owner/window/tailnet", nil).OK().Has(t, object{"link": link})
	if opened := <-s.Links; opened != link {
		t.Errorf("the browser opened %s", opened)
	}
}
