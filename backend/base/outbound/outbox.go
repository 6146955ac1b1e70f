package outbound

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
)

// A callback that a stopped server could not deliver is dropped after this long.
const callbackRetention = time.Hour

// The pauses between attempts.
var retries = []time.Duration{500 * time.Millisecond, 3 * time.Second}

// Callback is a POST that a client is owed.
type Callback struct {
	ClientID    string        `json:"client_id"`
	Endpoint    string        `json:"endpoint"`
	BearerToken string        `json:"bearer_token,omitempty"`
	ContentType string        `json:"content_type"`
	Body        string        `json:"body"`
	Delay       time.Duration `json:"delay,omitempty"` // before the first attempt
}

var callbacks = store.NewOrdered[Callback]("callbacks")

// Outbox delivers callbacks after the transaction that queued them, and after a
// restart if need be. A slow client delays nobody else.
type Outbox struct {
	db     *store.DB
	clock  *clock.Clock
	http   *http.Client
	logger *slog.Logger
	queued event.Signal
}

// NewOutbox returns an outbox that delivers while Run runs.
func NewOutbox(db *store.DB, clock *clock.Clock, network Network, logger *slog.Logger) *Outbox {
	return &Outbox{db: db, clock: clock, http: network.CallbackClient(), logger: logger, queued: event.NewSignal()}
}

// Queue adds a callback.
func (o *Outbox) Queue(tx *store.Tx, callback Callback) error {
	key, err := callbacks.NextKey(tx)
	if err != nil {
		return err
	}
	tx.OnCommit(o.queued.Raise)
	return callbacks.Put(tx, key, callback, o.clock.Wall().Add(callbackRetention))
}

// Run delivers callbacks until ctx ends.
func (o *Outbox) Run(ctx context.Context) {
	var deliveries sync.WaitGroup
	defer deliveries.Wait()
	for started := ""; ; {
		due, err := store.Read(o.db, func(tx *store.Tx) ([]store.Entry[Callback], error) {
			return callbacks.List(tx, store.Range{After: started})
		})
		if err != nil {
			o.logger.Error("cannot read the callbacks that are owed", "cause", err)
		}
		for _, entry := range due {
			started = entry.Key
			deliveries.Go(func() { o.settle(ctx, entry) })
		}
		select {
		case <-ctx.Done():
			return
		case <-o.queued:
		}
	}
}

// settle forgets a callback once it has been tried, whether or not that worked.
func (o *Outbox) settle(ctx context.Context, entry store.Entry[Callback]) {
	failure := o.deliver(ctx, entry.Record)
	if ctx.Err() != nil {
		return // the next start tries again
	}
	if err := errors.Join(failure, o.db.Update(func(tx *store.Tx) error { return callbacks.Delete(tx, entry.Key) })); err != nil {
		o.logger.Warn("a callback was not delivered", "client", entry.Record.ClientID, "cause", err)
	}
}

func (o *Outbox) deliver(ctx context.Context, callback Callback) (failure error) {
	for _, pause := range append([]time.Duration{callback.Delay}, retries...) {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		status, err := o.post(ctx, callback)
		failure = err
		if err != nil {
			continue
		}
		if status/100 == 2 {
			return nil
		}
		failure = fmt.Errorf("the endpoint answered %d", status)
		if status < http.StatusInternalServerError {
			break
		}
	}
	return failure
}

func (o *Outbox) post(ctx context.Context, callback Callback) (status int, err error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, callback.Endpoint, strings.NewReader(callback.Body))
	if err != nil {
		return 0, err
	}
	request.Header.Set("Content-Type", callback.ContentType)
	if callback.BearerToken != "" {
		request.Header.Set("Authorization", "Bearer "+callback.BearerToken)
	}
	response, err := o.http.Do(request)
	if err != nil {
		return 0, cmp.Or(errors.Unwrap(err), err) // without the URL, which may hold a secret, since this is logged
	}
	return response.StatusCode, response.Body.Close()
}
