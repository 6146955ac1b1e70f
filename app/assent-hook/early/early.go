// Package early has Ed25519 build its tables on another core, while the rest of the program is initialised.
// That takes more than a millisecond, and would otherwise come at the first signature. Import it for this effect.
package early

import "crypto/ed25519"

func init() {
	go func() {
		key := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
		ed25519.Verify(ed25519.PublicKey(key[ed25519.SeedSize:]), nil, make([]byte, ed25519.SignatureSize))
	}()
}
