package connect

import "context"

// Machine is the owner's account on this computer, with its coding agents. The host program provides it.
type Machine interface {
	// Survey looks for coding agents, and changes nothing.
	Survey(ctx context.Context) Survey
	// Install and Uninstall do what assent hook install and uninstall do. Their errors are for the owner to read.
	Install(ctx context.Context, agent string) error
	Uninstall(ctx context.Context, agent string) error
	// Pair gives the hooks their pairing, unless they have one that the server still takes. If that takes a request,
	// it calls opened with the id that the server itself answered with, and waits for the decision.
	// It never calls opened for a request that another process has made.
	Pair(ctx context.Context, opened func(requestID string) error) error
}

// Survey is what a Machine has found.
type Survey struct {
	Agents []Found
	// Program is assent as the owner would type it.
	Program string
	// Manual says why the server cannot install hooks. It is empty if it can.
	Manual string
	// PairedHost is the host that the hooks believe they are, or empty.
	PairedHost string
}

// Found is a coding agent on the machine.
type Found struct {
	ID    string // as assent hook install takes it
	Name  string // as its hook gives it
	State State
	// Advice says what is wrong, or what is left to do.
	Advice string
	// Afterwards is what the owner has to do for a new hook to take effect.
	Afterwards string
}

// State is how far a coding agent is connected.
type State string

// The states. A Machine reports all but the last two.
const (
	NotConnected State = "not_connected"
	Unreadable   State = "unreadable" // its settings are damaged
	Outdated     State = "outdated"   // its hook is as an earlier release installed it
	Broken       State = "broken"     // its hook is for another server, or a part of it is gone
	Blocked      State = "blocked"    // the agent will not run its hook until the owner does something there
	Connected    State = "connected"
	Unpaired     State = "unpaired" // its next risky call would raise a pairing card
	Restart      State = "restart"  // it has made no call since it was connected
)

// hasHook reports whether the hook is installed as it should be.
func (s State) hasHook() bool { return s == Connected || s == Blocked }
