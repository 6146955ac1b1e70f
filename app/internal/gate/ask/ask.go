// Package ask puts a gated call to the owner through the SDK, and tells an agent why one was not let through.
// It is apart from the package gate, so that a hook which rules answer need not start the SDK.
package ask

import (
	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/sdk/agent"
)

// Request returns a call as a question for the owner.
func Request(call gate.Call, biometric bool) agent.Request {
	call = call.Surveyed() // once, for the message and the details
	return agent.Request{Message: call.Message(), Details: call.Details(), Biometric: biometric}
}
