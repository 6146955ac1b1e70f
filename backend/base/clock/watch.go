package clock

import (
	"fmt"
	"sync/atomic"
	"time"
)

// tolerance is how far the clock may step back unnoticed. A spent proof is remembered for that long after it is stale.
const tolerance = 30 * time.Second

// SetBack says that the clock shows a time that the server has lived through. Going on
// would revive what has expired, and take proofs again that it has forgotten.
type SetBack struct{ Latest time.Time }

func (s *SetBack) Error() string {
	return fmt.Sprintf(
		"this computer's clock has gone back from %s; correct it, or confirm it in Assent", s.Latest.Format(time.RFC3339),
	)
}

// Outage implements the interface by which any caller is told.
func (s *SetBack) Outage() string { return s.Error() }

func raise(value *atomic.Int64, to int64) {
	for current := value.Load(); to > current && !value.CompareAndSwap(current, to); {
		current = value.Load()
	}
}

// Witness tells the clock of a moment by Wall that has been, such as one from the store.
func (c *Clock) Witness(moment time.Time) { raise(&c.latest, moment.Unix()) }

// Latest returns the latest moment by Wall that the server knows to have been.
func (c *Clock) Latest() time.Time { return time.Unix(c.latest.Load(), 0).UTC() }

// Check returns a *SetBack while the clock is behind that.
func (c *Clock) Check() error {
	if latest := c.Latest(); c.Wall().Add(tolerance).Before(latest) {
		return &SetBack{latest}
	}
	return nil
}

// Accept takes the present time as right, and forgets any later one.
func (c *Clock) Accept() { c.latest.Store(c.source().Unix()) }
