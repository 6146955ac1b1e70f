package notify

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
)

const (
	// An outcome has to reach a phone for as long as its alert can.
	outcomeLifetime = consent.MaxLifetime
	testLifetime    = 10 * time.Second
)

// pushPayload is what the service worker gets.
type pushPayload struct {
	Alert
	Settled        bool   `json:"settled,omitempty"`
	SubscriptionID string `json:"subscription_id,omitempty"`
	ActionToken    string `json:"action_token,omitempty"`
}

// broadcast is one alert on its way to every subscription.
type broadcast struct {
	stop    context.CancelFunc // ends the retries
	outcome chan Alert         // gets one for each subscription, once the request is settled
}

// pusher pushes each alert, and later its outcome. It follows events, so that no request waits for it.
type pusher struct {
	*Notifier
	ctx        context.Context
	deliveries sync.WaitGroup
	broadcasts map[string]broadcast // by request id
}

// Run sends Web Push messages until ctx ends.
func (n *Notifier) Run(ctx context.Context) {
	p := &pusher{Notifier: n, ctx: ctx, broadcasts: map[string]broadcast{}}
	defer p.deliveries.Wait()
	changed := event.NewSignal()
	defer n.Consent.Changed.Listen(func(consent.Request) { changed.Raise() })()
	for {
		if err := n.DB.View(p.catchUp); err != nil {
			n.Logger.Error("cannot send notifications", "cause", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-changed:
		}
	}
}

// catchUp settles the broadcasts of requests that have ended, and starts one for each new alert.
func (p *pusher) catchUp(tx *store.Tx) error {
	for id, each := range p.broadcasts {
		request, _, err := p.Consent.Get(tx, id)
		if err != nil {
			return err
		}
		if request.State != consent.Pending {
			delete(p.broadcasts, id)
			each.settle(id, request.State)
		}
	}
	subscriptions, err := p.Phones.Reachable(tx)
	if err != nil || len(subscriptions) == 0 {
		return err
	}
	alerts, err := p.Alerts(tx)
	if err != nil {
		return err
	}
	for _, alert := range alerts {
		if _, started := p.broadcasts[alert.RequestID]; started {
			continue
		}
		request, _, err := p.Consent.Get(tx, alert.RequestID)
		if err != nil {
			return err
		}
		p.start(alert, request.ExpiresAt(), subscriptions)
	}
	return nil
}

func (b broadcast) settle(id string, state consent.State) {
	b.stop()
	if state == consent.Redeemed {
		state = consent.Approved
	}
	for range cap(b.outcome) {
		b.outcome <- Alert{RequestID: id, Title: "Request " + string(state), Body: "It needs no answer any more."}
	}
}

func (p *pusher) start(alert Alert, expiresAt time.Time, subscriptions []push.Subscription) {
	pending, stop := context.WithCancel(p.ctx)
	started := broadcast{stop: stop, outcome: make(chan Alert, len(subscriptions))}
	p.broadcasts[alert.RequestID] = started
	for _, to := range subscriptions {
		payload := pushPayload{Alert: alert}
		if alert.Digest != "" {
			payload.SubscriptionID, payload.ActionToken = to.ID, to.ActionToken(alert.Digest)
		}
		p.deliveries.Go(func() {
			err := p.send(pending, to.ID, payload, expiresAt)
			mayHaveArrived := err == nil || errors.Is(err, context.Canceled)
			// Apple's devices would show an outcome as one more notification.
			isApple := strings.Contains(to.Target.Endpoint, ".push.apple.com/")
			if mayHaveArrived && !isApple {
				p.sendOutcome(to.ID, started)
			}
		})
	}
}

// sendOutcome waits until the request is settled.
func (p *pusher) sendOutcome(subscriptionID string, of broadcast) {
	select {
	case <-p.ctx.Done():
	case outcome := <-of.outcome:
		payload := pushPayload{Alert: outcome, Settled: true}
		_ = p.send(p.ctx, subscriptionID, payload, p.Clock.Now().Add(outcomeLifetime)) // the Sender records a failure
	}
}

// SendTest pushes a notification that is about no request.
func (n *Notifier) SendTest(ctx context.Context, subscriptionID string) error {
	test := pushPayload{Alert: Alert{Title: "Assent", Body: "Notifications reach this device."}}
	return n.send(ctx, subscriptionID, test, n.Clock.Now().Add(testLifetime))
}

func (n *Notifier) send(ctx context.Context, subscriptionID string, payload pushPayload, expiresAt time.Time) error {
	encoded, err := json.Marshal(payload)
	if err != nil {
		return err
	}
	message := push.Message{Topic: payload.RequestID, Payload: encoded, ExpiresAt: expiresAt}
	return n.Sender.Send(ctx, subscriptionID, message)
}
