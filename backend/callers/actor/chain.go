// Package actor knows who acts for the owner: the links of delegation chains,
// the standing that the settings give an actor, and the owner's revocations.
//
// Directory.Admit records a Chain when a token is minted for it, and Lapsed says later whether it
// still stands.
package actor

import (
	"slices"

	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/sdk/wire"
)

// Link is one actor of a chain, with what its place there rests on.
type Link struct {
	Actor wire.Actor `json:"actor"` // without its Prior
	Name  string     `json:"name"`
	// Listed means that the owner's settings name it.
	Listed bool `json:"listed,omitempty"`
	// VouchedBy is the trusted issuer whose token named it; empty for a client of this server.
	VouchedBy string `json:"voucher,omitempty"`
	VouchedAs string `json:"voucher_role,omitempty"`
	// Inherited means that another's token brought it, so that its Actor must not change.
	Inherited bool `json:"inherited,omitempty"`
	// Presenter is the client that proved it, or that its standing was for.
	Presenter string `json:"presenter,omitempty"`
	// Standing means that may_act_for_owner let it in.
	Standing   bool `json:"standing,omitempty"`
	Generation int  `json:"generation,omitempty"` // each revocation starts a new one
}

// Chain lists actors, the first to be delegated to first. The last is the one that acts.
type Chain []Link

// Last returns the link that acts, and whether there is one.
func (c Chain) Last() (Link, bool) {
	if len(c) == 0 {
		return Link{}, false
	}
	return c[len(c)-1], true
}

// With returns the chain with a new actor.
func (c Chain) With(link Link) Chain { return append(slices.Clone(c), link) }

// Claim nests the chain around its first actor, which may be nil.
func (c Chain) Claim(first *wire.Actor) *wire.Actor {
	for _, link := range c {
		link.Actor.Prior = first
		first = &link.Actor
	}
	return first
}

// Names returns what to call each actor.
func (c Chain) Names() (names []string) {
	for _, link := range c {
		names = append(names, link.Name)
	}
	return names
}

// Shown returns the chain as a card shows it.
func (c Chain) Shown() (shown []display.Actor) {
	for _, link := range c {
		shown = append(shown, display.Actor{
			ID: link.Actor.Subject, Issuer: link.Actor.Issuer, Profile: link.Actor.Profile, Name: link.Name, Listed: link.Listed,
			VouchedBy: link.VouchedBy,
		})
	}
	return shown
}
