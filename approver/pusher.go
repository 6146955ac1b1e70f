package approver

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

// An outcome has to reach a phone for as long as its alert can.
const outcomeLifetime = consent.MaxLifetime

// pushPayload is what the service worker gets.
type pushPayload struct {
	Alert
	Settled        bool   `json:"settled,omitempty"`
	SubscriptionID string `json:"subscription_id,omitempty"`
	ActionToken    string `json:"action_token,omitempty"`
}

// pushing is one alert on its way to every subscription.
type pushing struct {
	stop    context.CancelFunc // ends the retries
	outcome chan Alert         // gets one for each subscription, once the request is settled
}

// pusher pushes each alert, and later its outcome. It follows events, so that no request waits for it.
type pusher struct {
	*Approver
	ctx        context.Context
	deliveries sync.WaitGroup
	announced  map[string]pushing // by request id
}

// Run sends Web Push messages until ctx ends.
func (a *Approver) Run(ctx context.Context) {
	p := &pusher{Approver: a, ctx: ctx, announced: map[string]pushing{}}
	defer p.deliveries.Wait()
	changed := event.NewSignal()
	defer a.server.Consent.Changed.Listen(func(consent.Request) { changed.Raise() })()
	for {
		if err := a.server.DB.View(p.catchUp); err != nil {
			a.config.Logger.Error("cannot send notifications", "cause", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-changed:
		}
	}
}

func (p *pusher) catchUp(tx *store.Tx) error {
	for id, under := range p.announced {
		request, _, err := p.server.Consent.Get(tx, id)
		if err != nil {
			return err
		}
		if request.State != consent.Pending {
			delete(p.announced, id)
			under.settle(id, request.State)
		}
	}
	subscriptions, err := p.reachable(tx)
	if err != nil || len(subscriptions) == 0 {
		return err
	}
	alerts, err := p.Alerts(tx)
	for _, alert := range alerts {
		if _, known := p.announced[alert.RequestID]; !known && err == nil {
			var request consent.Request
			request, _, err = p.server.Consent.Get(tx, alert.RequestID)
			p.start(alert, request.ExpiresAt(), subscriptions)
		}
	}
	return err
}

func (u pushing) settle(id string, state consent.State) {
	u.stop()
	if state == consent.Redeemed {
		state = consent.Approved
	}
	for range cap(u.outcome) {
		u.outcome <- Alert{RequestID: id, Title: "Request " + string(state), Body: "It needs no answer any more."}
	}
}

func (p *pusher) start(alert Alert, expiresAt time.Time, subscriptions []push.Subscription) {
	pending, stop := context.WithCancel(p.ctx)
	under := pushing{stop: stop, outcome: make(chan Alert, len(subscriptions))}
	p.announced[alert.RequestID] = under
	for _, to := range subscriptions {
		payload := pushPayload{Alert: alert}
		if alert.Digest != "" {
			payload.SubscriptionID, payload.ActionToken = to.ID, to.ActionToken(alert.Digest)
		}
		p.deliveries.Go(func() {
			// A cancelled attempt may have arrived. Apple's devices would show an outcome as one more notification.
			err := p.send(pending, to.ID, payload, expiresAt)
			if err != nil && !errors.Is(err, context.Canceled) || strings.Contains(to.Target.Endpoint, ".push.apple.com/") {
				return
			}
			select {
			case <-p.ctx.Done():
			case outcome := <-under.outcome:
				_ = p.send(p.ctx, to.ID, pushPayload{Alert: outcome, Settled: true}, p.server.Clock.Now().Add(outcomeLifetime)) // Send records a failure
			}
		})
	}
}

func (a *Approver) send(ctx context.Context, subscriptionID string, payload pushPayload, expiresAt time.Time) error {
	encoded, err := json.Marshal(payload)
	if err != nil {
		return err
	}
	return a.pushes.Send(ctx, subscriptionID, push.Message{Topic: payload.RequestID, Payload: encoded, ExpiresAt: expiresAt})
}
