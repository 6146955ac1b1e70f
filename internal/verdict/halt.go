package verdict

// HaltPath is where a [Halt] is posted, as JSON and with a [ProofHeader]. Its sender does not wait for the reply.
const HaltPath = "/api/auth/agent/halt"

// HaltState says why an agent has halted, or that it goes on.
type HaltState string

// The states.
const (
	Finished HaltState = "finished" // it has ended its turn
	Waiting  HaltState = "waiting"  // it shows a prompt of its own
	Resumed  HaltState = "resumed"  // its user has given it more to do
)

// Halt tells the server that one session of a coding agent needs its user. It holds nothing of what was said there.
type Halt struct {
	HostID  string    `json:"host_id"`
	Agent   string    `json:"agent"`
	Session string    `json:"session,omitempty"`
	Project string    `json:"project,omitempty"`
	State   HaltState `json:"state"`
}
