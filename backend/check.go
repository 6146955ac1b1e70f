package backend

import (
	"context"
	"time"
)

// Each read checks what it reads. These checks find damage in the rest, while a backup from before it is still recent.
const firstCheckAfter, checkEvery = 5 * time.Minute, 24 * time.Hour

// keepChecking reads the whole store from time to time, and logs the fault that quarantines it, whoever has met that.
func (s *Server) keepChecking(ctx context.Context) {
	for wait := firstCheckAfter; ; wait = checkEvery {
		select {
		case <-ctx.Done():
			return
		case <-s.DB.WhenQuarantined():
			s.logger.Error("every request is refused", "cause", s.DB.Quarantined())
			return
		case <-time.After(wait):
			if err := s.DB.Check(); err != nil && s.DB.Quarantined() == nil {
				s.logger.Error("cannot check the store", "cause", err)
			}
		}
	}
}
