// Package memo does costly work once.
//
// A [Table] remembers results by key. [MustCompile] puts off compiling a regular expression until
// its first use, so that programs start quickly.
package memo

import (
	"cmp"
	"sync"
)

// Table remembers the results of a pure function of a string. It holds at most Size, or 128
// if that is zero, and forgets them all when it is full. It is safe for concurrent use. Its
// callers share each result, so none may change one.
type Table[T any] struct {
	Size    int
	mu      sync.RWMutex
	results map[string]T
}

// Get returns what compute gives for key. A failure is not remembered.
func (t *Table[T]) Get(key string, compute func() (T, error)) (T, error) {
	t.mu.RLock()
	result, found := t.results[key]
	t.mu.RUnlock()
	if found {
		return result, nil
	}
	result, err := compute()
	if err != nil {
		return result, err
	}
	t.Put(key, result)
	return result, nil
}

// Put remembers a result that the caller has already.
func (t *Table[T]) Put(key string, result T) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.results == nil || len(t.results) >= cmp.Or(t.Size, 128) {
		t.results = map[string]T{}
	}
	t.results[key] = result
}
