package main

import (
	"encoding/json"
	"io"
	"sync"
)

// state says how far the node has come. The server knows the same names, as phones.TailnetState.
type state string

const (
	connecting    state = "connecting"
	needsSignIn   state = "needs_sign_in"
	expired       state = "expired"
	needsApproval state = "needs_approval"
	needsHTTPS    state = "needs_https"
	certifying    state = "certifying"
	needsFunnel   state = "needs_funnel"
	ready         state = "ready"
	failed        state = "failed"
)

type status struct {
	State   state  `json:"state"`
	URL     string `json:"url,omitempty"`  // set while it is being served
	Link    string `json:"link,omitempty"` // where the owner signs in
	Problem string `json:"problem,omitempty"`
}

// reporter prints each status that differs from the last.
type reporter struct {
	to io.Writer

	mu   sync.Mutex
	last status
}

func (r *reporter) report(next status) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if next != r.last {
		r.last = next
		_ = json.NewEncoder(r.to).Encode(next) // if the server is gone, the input ends too
	}
}
