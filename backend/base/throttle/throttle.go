// Package throttle keeps one client's flood from reaching the owner, or from slowing the others.
//
// Count events against an allowance with a Meter, and bound the work under way with Semaphores.
package throttle

import (
	"context"
	"sync"
	"time"

	"golang.org/x/time/rate"
)

// Meter counts events by key, against an allowance that refills over a minute. The
// zero Meter is ready for use. Its keys must come from a bounded set, such as known clients.
type Meter struct{ byKey sync.Map }

func (m *Meter) limiter(key string, perMinute int, now time.Time) *rate.Limiter {
	if held, found := m.byKey.Load(key); found && held.(*rate.Limiter).Burst() == perMinute {
		known := held.(*rate.Limiter)
		known.SetLimitAt(now, known.Limit()) // so that it refills from now, even if the clock has gone back
		return known
	}
	fresh := rate.NewLimiter(rate.Limit(perMinute)/60, perMinute)
	m.byKey.Store(key, fresh)
	return fresh
}

// Count notes an event, and reports whether it was within the allowance.
func (m *Meter) Count(key string, perMinute int, now time.Time) bool {
	return m.limiter(key, perMinute, now).AllowN(now, 1)
}

// IsSpent reports whether the next event would be beyond the allowance.
func (m *Meter) IsSpent(key string, perMinute int, now time.Time) bool {
	return m.limiter(key, perMinute, now).TokensAt(now) < 1
}

// Semaphores bounds how much work each key has under way. More of it waits
// its turn. The zero Semaphores is ready for use.
type Semaphores struct{ byKey sync.Map }

// Enter waits for one of a key's slots. Calling leave more than once does no harm.
func (l *Semaphores) Enter(ctx context.Context, key string, slots int) (leave func(), err error) {
	held, found := l.byKey.Load(key)
	if !found {
		held, _ = l.byKey.LoadOrStore(key, make(chan struct{}, slots))
	}
	taken := held.(chan struct{})
	leave = sync.OnceFunc(func() { <-taken })
	select {
	case taken <- struct{}{}:
		return leave, nil
	default: // which spares nearly every call the cost of watching ctx
	}
	select {
	case taken <- struct{}{}:
		return leave, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
