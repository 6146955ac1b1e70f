// Package halts shows the owner which coding agents have finished or are waiting, if they choose to be told.
//
// The route table calls its Handlers. The package notify sends the same as notifications.
package halts

import (
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/halt"
)

// Handlers answers the calls about halts.
type Handlers struct {
	DB    *store.DB
	Board *halt.Board
}

type list struct {
	Wanted  bool         `json:"wanted"`
	Entries []halt.Entry `json:"entries"`
}

// List answers with the owner's choice, and the agents that have halted.
func (h *Handlers) List(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) (list, error) {
		wanted, err := halt.IsWanted(tx)
		return list{Wanted: wanted, Entries: h.Board.List()}, err
	})
}

// SetWanted stores whether the owner wants to be told. It allows nothing, so a click is enough.
func (h *Handlers) SetWanted(tx *store.Tx, _ *call.Call, body struct {
	Wanted bool `json:"wanted"`
}) error {
	return h.Board.SetWanted(tx, body.Wanted)
}

// Clear empties the list.
func (h *Handlers) Clear(w http.ResponseWriter, _ *call.Call) error {
	h.Board.Clear()
	return httpapi.NoContent(w, nil)
}
