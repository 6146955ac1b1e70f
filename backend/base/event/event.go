// Package event wakes those who wait for a change, so that nobody polls the store.
//
// A writer calls Hub.Publish once its change is durable. A waiter calls Hub.Listen with a function
// that raises a Signal, and receives from that.
package event

import "sync"

// Hub passes events to its listeners. The zero Hub is ready for use.
type Hub[T any] struct {
	mu        sync.RWMutex
	listeners map[*func(T)]struct{}
}

// Listen calls listener for each event until stop is called. It runs on the
// publisher's goroutine, so it must neither block nor use the hub.
func (h *Hub[T]) Listen(listener func(T)) (stop func()) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.listeners == nil {
		h.listeners = map[*func(T)]struct{}{}
	}
	h.listeners[&listener] = struct{}{}
	return func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		delete(h.listeners, &listener)
	}
}

// Publish tells every listener.
func (h *Hub[T]) Publish(event T) {
	h.mu.RLock()
	defer h.mu.RUnlock()
	for listener := range h.listeners {
		(*listener)(event)
	}
}

// Signal is a wake-up call that is kept until it is received. Calls in between merge.
type Signal chan struct{}

// NewSignal returns a signal that has not been raised.
func NewSignal() Signal { return make(Signal, 1) }

// Raise never blocks.
func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
