package settings

import (
	"fmt"
	"slices"

	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/sdk/wire"
)

// Actor is an agent or a workload that the owner names.
type Actor struct {
	ID         string `json:"id"`
	Issuer     string `json:"issuer,omitempty"`
	Name       string `json:"name,omitempty"`
	SubProfile string `json:"sub_profile,omitempty"`
	ClientID   string `json:"client_id,omitempty"` // the only client that may present it
	// MayActForOwner lets it join a chain, or start one, without a prompt.
	MayActForOwner bool `json:"may_act_for_owner,omitempty"`
}

// Actor returns the listed actor with the given id.
func (s *Settings) Actor(id string) (Actor, bool) {
	index := slices.IndexFunc(s.Document.Actors, func(actor Actor) bool { return actor.ID == id })
	if index < 0 {
		return Actor{}, false
	}
	return s.Document.Actors[index], true
}

func (s *Settings) checkActors() error {
	for i, actor := range s.Document.Actors {
		if actor.ID == "" || slices.ContainsFunc(s.Document.Actors[:i], func(other Actor) bool { return other.ID == actor.ID }) {
			return fmt.Errorf("actors[%d].id: is required, and must not repeat", i)
		}
		if err := client.CheckLabel(actor.Name); err != nil {
			return fmt.Errorf("actors[%d].name: %w", i, err)
		}
		if err := wire.CheckProfile(actor.SubProfile); err != nil {
			return fmt.Errorf("actors[%d].%w", i, err)
		}
	}
	return nil
}
