package push

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"time"

	webpush "github.com/SherClockHolmes/webpush-go"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
)

const (
	maxAttempts = 4
	firstPause  = 500 * time.Millisecond
	recordSize  = 2560 // Firefox on Android refuses the default of 4096
	// contact is VAPID's subject. Apple refuses one at localhost, and this one tells nothing of the owner.
	contact = "https://github.com/assent/assent"
)

// Message is what one subscription is to get.
type Message struct {
	Topic     string // a push service keeps only a topic's newest message
	Payload   []byte
	ExpiresAt time.Time
}

// Sender delivers messages.
type Sender struct {
	DB   *store.DB
	Keys Keys
	HTTP *http.Client
	Now  func() time.Time
	// Noted is called when a subscription's Last has changed, or the subscription has gone.
	Noted func()
}

var errGone = errors.New("the push service no longer knows this browser, so its subscription was removed")

// Send delivers a message, with retries, and records how that went. It stops
// when the message expires, ctx ends or the subscription is removed.
func (s *Sender) Send(ctx context.Context, id string, message Message) error {
	for attempt, pause := 1, firstPause; ; attempt, pause = attempt+1, pause*4 {
		retryAfter, final, err := s.attempt(ctx, id, message)
		if err != nil && ctx.Err() != nil {
			return err
		}
		noteErr := s.note(id, err)
		if final || noteErr != nil || attempt == maxAttempts {
			return errors.Join(err, noteErr)
		}
		wait := max(pause, retryAfter)
		if !s.Now().Add(wait).Before(message.ExpiresAt) {
			return err
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(wait):
		}
	}
}

func (s *Sender) attempt(ctx context.Context, id string, message Message) (retryAfter time.Duration, final bool, err error) {
	var to Subscription
	err = s.DB.View(func(tx *store.Tx) (err error) {
		to, _, err = Find(tx, id)
		return err
	})
	if err != nil || to.ID == "" {
		return 0, true, errors.Join(errors.New("the subscription has gone"), err)
	}
	// The library writes into the payload's spare capacity.
	response, err := webpush.SendNotificationWithContext(ctx, bytes.Clone(message.Payload), &to.Target, &webpush.Options{
		HTTPClient: s.HTTP, RecordSize: recordSize, Subscriber: contact, VAPIDPublicKey: s.Keys.Public, VAPIDPrivateKey: s.Keys.Private,
		Topic: secret.Hash(to.ActionToken("topic " + message.Topic))[:32], Urgency: webpush.UrgencyHigh,
		TTL: max(0, int(math.Ceil(message.ExpiresAt.Sub(s.Now()).Seconds()))),
	})
	if failure, ok := errors.AsType[*url.Error](err); ok { // whose text has the endpoint, which is a secret
		return 0, false, fmt.Errorf("the push service cannot be reached: %w", failure.Err)
	}
	if err != nil {
		return 0, true, err
	}
	defer response.Body.Close()
	switch status := response.StatusCode; {
	case status/100 == 2:
		return 0, true, nil
	case status == http.StatusNotFound || status == http.StatusGone:
		return 0, true, errGone
	default:
		passing := status == http.StatusTooManyRequests || status == http.StatusRequestTimeout || status >= http.StatusInternalServerError
		return retryAfterOf(response.Header.Get("Retry-After")), !passing, fmt.Errorf("the push service answered %d", status)
	}
}

func retryAfterOf(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	if at, err := http.ParseTime(header); err == nil {
		return time.Until(at)
	}
	return 0
}

func (s *Sender) note(id string, problem error) error {
	defer s.Noted()
	return s.DB.Update(func(tx *store.Tx) error {
		subscription, found, err := Find(tx, id)
		switch {
		case !found:
			return err
		case errors.Is(problem, errGone):
			return subscriptions.Delete(tx, id)
		}
		subscription.Last = Outcome{At: s.Now()}
		if problem != nil {
			subscription.Last.Problem = problem.Error()
		}
		return subscriptions.Put(tx, id, subscription, store.Forever)
	})
}
