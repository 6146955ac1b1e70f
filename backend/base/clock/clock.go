// Package clock tells the server the time.
//
// Records age by Now, which a dev server can move ahead. Whatever an outside
// party compares with its own clock, a proof's iat or a token's exp, uses Wall.
package clock

import (
	"sync/atomic"
	"time"
)

// Clock is safe for concurrent use.
type Clock struct {
	source func() time.Time
	ahead  atomic.Int64
	latest atomic.Int64 // in Unix seconds
}

// New returns a clock that reads source, normally time.Now.
func New(source func() time.Time) *Clock {
	return &Clock{source: source}
}

// Wall returns the time of the outside world. It has no monotonic reading,
// since that stands still while a laptop sleeps.
func (c *Clock) Wall() time.Time {
	now := c.source().Round(0).UTC()
	c.Witness(now)
	return now
}

// Now returns the time by which records age.
func (c *Clock) Now() time.Time { return c.Wall().Add(c.Ahead()) }

// ToWall converts a moment by Now to one by Wall.
func (c *Clock) ToWall(t time.Time) time.Time { return t.Add(-c.Ahead()) }

// Ahead returns how far Now is ahead of Wall.
func (c *Clock) Ahead() time.Duration { return time.Duration(c.ahead.Load()) }

// MoveAhead puts Now at least lead ahead of Wall. It never moves Now back.
func (c *Clock) MoveAhead(lead time.Duration) { raise(&c.ahead, int64(lead)) }
