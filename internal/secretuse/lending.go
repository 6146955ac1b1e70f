package secretuse

import "github.com/assent/assent/internal/secret"

// LendingPath is where a paired client posts a [LendingQuestion] before it starts a command, and gets a [Lending].
const LendingPath = "/secrets/lend"

// MaxSuspects bounds a LendingQuestion's Suspects.
const MaxSuspects = 4096

// LendingQuestion asks which texts in a command's environment are the keys that it must not have.
type LendingQuestion struct {
	Names    []string `json:"names"`    // of the secrets to be lent, in lower case
	Suspects []string `json:"suspects"` // each as Digest returns it
}

// Lending is what assent with must know to start a command.
type Lending struct {
	Listing
	// Keys are those of the question's Suspects that are the key of a named secret.
	Keys []string `json:"keys,omitempty"`
}

// Digest stands for a text that may be a key, this one's or another's.
func Digest(text string) string { return secret.Hash("assent suspect\x00" + text) }
