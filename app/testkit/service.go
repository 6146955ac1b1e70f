package testkit

import (
	"fmt"

	"github.com/assent/assent/app/internal/server"
)

// RestartAsService restarts a dev server as with --bind and --issuer. Its URL is
// then its loopback address, whatever the issuer is.
func (s *Server) RestartAsService(service server.Service) {
	s.config.Service = service
	s.Restart()
	s.URL = fmt.Sprintf("http://127.0.0.1:%d", s.Port)
}
