package consent

import (
	"errors"
	"net/url"
	"time"

	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
)

// A ping outlives its request by this much, since the request's expiry may be recorded late.
const pingRetention = 24 * time.Hour

// pings holds the callback of each ping-mode request, until the request is settled (CIBA section 10.2).
var pings = store.NewBucket[outbound.Callback]("ciba_pings")

// PingWhenSettled has a callback sent once a request has its outcome, or at once if it has one already.
func (s *Service) PingWhenSettled(tx *store.Tx, request Request, ping outbound.Callback) error {
	if request.State != Pending {
		ping.Delay = 250 * time.Millisecond // so that the client has its auth_req_id first
		return s.sendPing(tx, request, ping)
	}
	return pings.Put(tx, request.ID(), ping, request.ExpiresAt().Add(pingRetention))
}

func (s *Service) sendOwedPing(tx *store.Tx, request Request) error {
	ping, owed, err := pings.Get(tx, request.ID())
	if err != nil || !owed {
		return err
	}
	return errors.Join(pings.Delete(tx, request.ID()), s.sendPing(tx, request, ping))
}

func (s *Service) sendPing(tx *store.Tx, request Request, ping outbound.Callback) error {
	if request.State == Withdrawn || !mayCall(request, ping.Endpoint) {
		return nil
	}
	return s.Outbox.Queue(tx, ping)
}

// mayCall keeps a stranger from using Assent as its way to the internet: a ping
// leaves this machine only for a client that the owner has approved.
func mayCall(request Request, endpoint string) bool {
	address, err := url.Parse(endpoint)
	if err != nil {
		return false
	}
	isApprovedClient := request.State == Approved || !request.Document.Client.FirstContact
	return isApprovedClient || outbound.IsLoopback(address)
}
