package passkey

import (
	"slices"
	"sync"
	"time"
)

const (
	ceremonyLifetime = 5 * time.Minute
	poolSize         = 1024
)

// pool holds unfinished ceremonies by their challenge. It lives in memory: a
// restart can only void a ceremony, never make one good again.
type pool[T any] struct {
	mu   sync.Mutex
	open []pooled[T] // oldest first
}

type pooled[T any] struct {
	challenge string
	expiresAt time.Time
	ceremony  T
}

func (p *pool[T]) put(challenge string, ceremony T, now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.open) == poolSize {
		p.open = p.open[1:]
	}
	p.open = append(p.open, pooled[T]{challenge, now.Add(ceremonyLifetime), ceremony})
	// An enrolment holds a key to the profile, which must not linger.
	time.AfterFunc(ceremonyLifetime, func() { p.take(challenge, now, func(T) bool { return true }) })
}

// take removes and returns the ceremony with the given challenge, if it is the wanted one.
func (p *pool[T]) take(challenge string, now time.Time, wanted func(T) bool) (ceremony T, found bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	index := slices.IndexFunc(p.open, func(entry pooled[T]) bool {
		return entry.challenge == challenge && now.Before(entry.expiresAt) && wanted(entry.ceremony)
	})
	if index < 0 {
		return ceremony, false
	}
	ceremony = p.open[index].ceremony
	p.open = slices.Delete(p.open, index, index+1)
	return ceremony, true
}
