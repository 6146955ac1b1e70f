// Package secretuse is what assent with and the server's broker agree on: the details that describe one use of a
// secret, where an approved use is posted, and how a real request is put into a detail's terms.
//
// assent with fills in a detail, asks for it as any agent does, and posts the token to the detail's endpoint. The
// server uses the same functions to check the detail against what it is about to do.
package secretuse

// Asker is what a detail says about who wants the use. It is the asker's own claim, which the server cannot check.
type Asker struct {
	Program *Program `json:"program,omitempty"`
	Project string   `json:"project,omitempty"` // its root, as the gates report it
}

// Program is a process: for an API call the command of the run, and for a signature the one at the socket's other end.
type Program struct {
	Argv    []string `json:"argv"`
	PID     int      `json:"pid,omitempty"`
	Parents []string `json:"parents,omitempty"` // their names, the nearest first
}
