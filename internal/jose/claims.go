package jose

import (
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/assent/assent/sdk/wire"
)

// Skew is how far another party's clock may differ from ours.
const Skew = 30 * time.Second

// AnyLifetime bounds a token whose lifetime is its issuer's to choose.
const AnyLifetime = 10 * 365 * 24 * time.Hour

const maxIDLength = 256

// NewProof returns the claims of a single-use JWT that lives for a minute.
func NewProof(issuer string, now time.Time) wire.Claims {
	return wire.Claims{Issuer: issuer, ID: rand.Text(), IssuedAt: wire.At(now), Expiry: wire.At(now.Add(time.Minute))}
}

// CheckLifetime requires an exp that has not passed, no iat or nbf in the
// future, and at most limit from the start (or from now, if none is given) to exp.
func CheckLifetime(claims wire.Claims, now time.Time, limit time.Duration) error {
	latest := now.Add(Skew)
	start := latest
	for _, claimed := range []wire.Time{claims.IssuedAt, claims.NotBefore} {
		if claimed.Time().After(latest) {
			return errors.New("iat or nbf is in the future")
		}
		if claimed != 0 {
			start = claimed.Time()
		}
	}
	switch {
	case claims.Expiry == 0:
		return errors.New("exp is missing")
	case !now.Before(claims.Expiry.Time()):
		return errors.New("exp has passed")
	case claims.Expiry.Time().Sub(start) > limit:
		return fmt.Errorf("it must expire within %.0f seconds", limit.Seconds())
	}
	return nil
}

// CheckID requires a jti that can be remembered.
func CheckID(id string) error {
	if id == "" {
		return errors.New("jti is missing")
	}
	if len(id) > maxIDLength {
		return fmt.Errorf("jti is longer than %d bytes", maxIDLength)
	}
	return nil
}
