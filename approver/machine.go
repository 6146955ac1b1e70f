package approver

import "github.com/assent/assent/approver/internal/connect"

// What the host program provides so that the owner can connect coding agents.
type (
	// Machine finds coding agents, installs their hooks and pairs them.
	Machine = connect.Machine
	// Survey is what a Machine has found.
	Survey = connect.Survey
	// FoundAgent is one coding agent in a Survey.
	FoundAgent = connect.Found
	// AgentState is how far that agent is connected.
	AgentState = connect.State
)

// The states that a Machine reports.
const (
	AgentNotConnected = connect.NotConnected
	AgentUnreadable   = connect.Unreadable
	AgentOutdated     = connect.Outdated
	AgentBroken       = connect.Broken
	AgentBlocked      = connect.Blocked
	AgentConnected    = connect.Connected
)
