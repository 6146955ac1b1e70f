package push

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	webpush "github.com/SherClockHolmes/webpush-go"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/visible"
)

const (
	longestPause = 15 * time.Second
	maxReason    = 160
	firstPause   = 500 * time.Millisecond
	recordSize   = 2560 // Firefox on Android refuses the default of 4096
	// contact is VAPID's subject. Apple refuses one at localhost, and this one tells nothing of the owner.
	contact = "https://github.com/assent/assent"
)

// Message is what one subscription is to get. It has no topic, since Android's push service
// lets through only one message with a topic in three minutes, after the first twenty.
type Message struct {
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

	tokens tokens
}

var errGone = errors.New("the push service no longer knows this browser, so its subscription was removed")

// Send delivers a message, with retries, and records how that went. It stops
// when the message expires, ctx ends or the subscription is removed.
func (s *Sender) Send(ctx context.Context, id string, message Message) error {
	noted := ""
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		retryAfter, final, err := s.attempt(ctx, id, message)
		if err != nil && ctx.Err() != nil {
			return err
		}
		if final {
			return errors.Join(err, s.note(id, err))
		}
		if err.Error() != noted { // an outage is one write, however long it lasts
			noted = err.Error()
			if noteErr := s.note(id, err); noteErr != nil {
				return errors.Join(err, noteErr)
			}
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

func (s *Sender) attempt(
	ctx context.Context, id string, message Message,
) (retryAfter time.Duration, final bool, err error) {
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
		HTTPClient: reusingClient{s}, RecordSize: recordSize, Subscriber: contact, VAPIDPublicKey: s.Keys.Public,
		VAPIDPrivateKey: s.Keys.Private,
		Urgency:         webpush.UrgencyHigh,
		TTL:             max(0, int(math.Ceil(message.ExpiresAt.Sub(s.Now()).Seconds()))),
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
		isThrottled := status == http.StatusTooManyRequests || status == http.StatusNotAcceptable // the second by Windows' service
		passing := isThrottled || status == http.StatusRequestTimeout || status >= http.StatusInternalServerError
		return retryAfterOf(response.Header.Get("Retry-After")), !passing, refusalOf(response)
	}
}

// refusalOf quotes the service's reason, on one line and without the endpoint, which is a secret.
func refusalOf(response *http.Response) error {
	body, _ := io.ReadAll(io.LimitReader(response.Body, 4<<10)) // a part of a reason will do
	reason := strings.Join(strings.Fields(response.Header.Get("X-Wns-Error-Description")+" "+string(body)), " ")
	if reason == "" {
		return fmt.Errorf("the push service answered %d", response.StatusCode)
	}
	endpoint := response.Request.URL
	for _, private := range []string{strings.TrimPrefix(endpoint.EscapedPath(), "/"), endpoint.RawQuery} {
		if private != "" {
			reason = strings.ReplaceAll(reason, private, "…")
		}
	}
	return fmt.Errorf(
		"the push service answered %d: %s", response.StatusCode, visible.Excerpt(visible.Text(reason), maxReason),
	)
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
