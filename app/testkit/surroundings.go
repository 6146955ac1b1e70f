package testkit

import (
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// surroundings are what a server that a test starts has in place of the machine's clock, login items and log.
type surroundings struct {
	ahead   atomic.Int64
	atLogin atomic.Bool
	mu      sync.Mutex
	log     strings.Builder
}

func (s *surroundings) now() time.Time { return time.Now().Add(time.Duration(s.ahead.Load())) }

func (s *surroundings) Write(line []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.Write(line)
}

// SetClockAhead sets the clock of the server's machine, and not of its clients'.
func (s *Server) SetClockAhead(by time.Duration) { s.around.ahead.Store(int64(by)) }

// Logged returns all that the server has logged.
func (s *Server) Logged() string {
	s.around.mu.Lock()
	defer s.around.mu.Unlock()
	return s.around.log.String()
}
