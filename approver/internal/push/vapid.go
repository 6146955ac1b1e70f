package push

import (
	"net/http"
	"sync"
	"time"
)

// A token is good for 12 hours. Apple asks for no new one within an hour of the last.
const tokenReuse = 6 * time.Hour

// tokens keeps one VAPID token for each push service, since the library signs a new one for each message.
type tokens struct {
	mu       sync.Mutex
	byOrigin map[string]token
}

type token struct {
	header   string
	signedAt time.Time
}

// reuse puts the service's earlier token on a request, or else keeps the request's own.
func (t *tokens) reuse(request *http.Request, now time.Time) {
	t.mu.Lock()
	defer t.mu.Unlock()
	origin := request.URL.Scheme + "://" + request.URL.Host
	kept := t.byOrigin[origin]
	if age := now.Sub(kept.signedAt); age >= 0 && age < tokenReuse {
		request.Header.Set("Authorization", kept.header)
		return
	}
	if t.byOrigin == nil {
		t.byOrigin = map[string]token{}
	}
	t.byOrigin[origin] = token{header: request.Header.Get("Authorization"), signedAt: now}
}

// reusingClient is the client that the library sends with.
type reusingClient struct{ *Sender }

func (c reusingClient) Do(request *http.Request) (*http.Response, error) {
	c.tokens.reuse(request, c.Now())
	return c.HTTP.Do(request)
}
