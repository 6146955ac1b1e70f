package dev

import (
	"path"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/internal/effect"
)

// formerMessage returns the binding message that an earlier release's gate gave a call, which scripts
// written for that release match. It is empty for a request that does not come from a gate.
func formerMessage(shown display.Document) string {
	if len(shown.Details) != 1 {
		return ""
	}
	call := shown.Details[0]
	if _, isFromGate := call.Member(effect.FactsMember); !isFromGate {
		return ""
	}
	if capability.TypeOf(call) == capability.RunCommand {
		return "Run this command?"
	}
	if file, found := call.Member("path"); found {
		return "Change " + path.Base(file.Text) + "?"
	}
	if tool, found := call.Member("tool"); found {
		return "Use the tool " + tool.Text + "?"
	}
	return ""
}
