package display

import "github.com/assent/assent/internal/secretuse"

// SecretChange adds, replaces or removes one of the owner's secrets. It never has the key.
type SecretChange struct {
	Before     *secretuse.Description `json:"before,omitempty"`     // nil if the name is free
	After      *secretuse.Description `json:"after,omitempty"`      // nil for a removal
	Commitment string                 `json:"commitment,omitempty"` // to the key that will be delivered
}

// Name returns the secret's name.
func (c SecretChange) Name() string {
	if c.After != nil {
		return c.After.Name
	}
	return c.Before.Name
}

// ReplacedID returns the ID of the secret that would go, if there is one.
func (c SecretChange) ReplacedID() string {
	if c.Before == nil {
		return ""
	}
	return c.Before.ID
}
