package ciba

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/event"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/outbound"
	"github.com/assent/assent/backend/store"
)

// ping is a callback that is owed once its request is no longer pending. It is
// stored, so that a restart does not lose it.
type ping struct {
	Endpoint string `json:"endpoint"`
	Token    string `json:"token"`
}

var pings = store.NewBucket[ping]("ciba_pings")

// The pauses before each attempt.
var pingSchedule = []time.Duration{0, 500 * time.Millisecond, 3 * time.Second}

func owePing(tx *store.Tx, request consent.Request, asker client.Client, token string) error {
	owed := ping{Endpoint: asker.Metadata.NotificationEndpoint, Token: token}
	return pings.Put(tx, request.ID(), owed, request.ExpiresAt().Add(time.Hour))
}

// Pinger tells ping-mode clients that their requests have an answer (section 10.2).
type Pinger struct {
	DB      *store.DB
	Consent *consent.Service
	HTTP    *http.Client
	Log     *slog.Logger

	underway sync.Map // request ids
}

// Run delivers pings until ctx ends. A slow client delays nobody else.
func (p *Pinger) Run(ctx context.Context) {
	settled := event.NewSignal()
	defer p.Consent.Changed.Listen(func(request consent.Request) {
		if request.State != consent.Pending {
			settled.Raise()
		}
	})()
	var deliveries sync.WaitGroup
	defer deliveries.Wait()
	for {
		if err := p.DB.View(func(tx *store.Tx) error { return p.startDue(ctx, tx, &deliveries) }); err != nil {
			p.Log.Error("cannot read the pings that are owed", "cause", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-settled:
		}
	}
}

func (p *Pinger) startDue(ctx context.Context, tx *store.Tx, deliveries *sync.WaitGroup) error {
	owed, err := pings.List(tx, store.Range{})
	if err != nil {
		return err
	}
	for _, entry := range owed {
		request, found, err := p.Consent.Get(tx, entry.Key)
		if err != nil {
			return err
		}
		if !found || request.State == consent.Pending {
			continue
		}
		if _, started := p.underway.LoadOrStore(entry.Key, true); !started {
			deliveries.Go(func() {
				defer p.underway.Delete(entry.Key)
				if err := p.settle(ctx, request); err != nil && ctx.Err() == nil {
					p.Log.Warn("a ping was not delivered", "client", request.Document.Client.ID, "cause", err)
				}
			})
		}
	}
	return nil
}

// settle delivers a ping, and forgets it whether or not that worked: the client can still poll.
func (p *Pinger) settle(ctx context.Context, request consent.Request) error {
	// Read again: the snapshot that listed it may predate the end of an earlier delivery.
	var owed ping
	var stillOwed bool
	if err := p.DB.View(func(tx *store.Tx) (err error) {
		owed, stillOwed, err = pings.Get(tx, request.ID())
		return err
	}); err != nil || !stillOwed {
		return err
	}
	var failure error
	if mayCall(request, owed.Endpoint) {
		failure = p.deliver(ctx, request.ID(), owed)
	}
	if ctx.Err() != nil {
		return ctx.Err() // the next start tries again
	}
	return errors.Join(failure, p.DB.Update(func(tx *store.Tx) error { return pings.Delete(tx, request.ID()) }))
}

// mayCall keeps a stranger from using Assent as its way to the internet: a ping
// leaves this machine only for a client that the owner has approved.
func mayCall(request consent.Request, endpoint string) bool {
	address, err := url.Parse(endpoint)
	approved := request.State == consent.Approved || request.State == consent.Redeemed
	return err == nil && (outbound.IsLoopback(address) || approved || !request.Document.Client.FirstContact)
}

func (p *Pinger) deliver(ctx context.Context, id string, owed ping) (failure error) {
	for _, pause := range pingSchedule {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		status, err := p.post(ctx, id, owed)
		if failure = err; err != nil {
			continue
		}
		if status/100 == 2 {
			return nil
		}
		if failure = fmt.Errorf("the endpoint answered %d", status); status < http.StatusInternalServerError {
			break
		}
	}
	return failure
}

func (p *Pinger) post(ctx context.Context, id string, owed ping) (status int, err error) {
	body, err := json.Marshal(map[string]string{"auth_req_id": id})
	if err != nil {
		return 0, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, owed.Endpoint, bytes.NewReader(body))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Authorization", "Bearer "+owed.Token)
	request.Header.Set("Content-Type", httpapi.JSONType)
	response, err := p.HTTP.Do(request)
	if err != nil {
		return 0, err
	}
	return response.StatusCode, response.Body.Close()
}
