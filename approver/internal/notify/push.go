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
	// A timer stands still while a laptop sleeps, so a long wait is made of short ones.
	longestTimer = 5 * time.Second
	addressWait  = time.Second
)

// pushPayload is what the service worker gets.
type pushPayload struct {
	Alert
	Settled        bool   `json:"settled,omitempty"`
	Halt           bool   `json:"halt,omitempty"` // it tells of agents that have halted
	SubscriptionID string `json:"subscription_id,omitempty"`
	ActionToken    string `json:"action_token,omitempty"`
}

// delivery is one alert on its way to one subscription.
type delivery struct {
	stopAlert context.CancelFunc // ends the alert's retries
	abandon   context.CancelFunc // ends them, and sends no outcome
	outcome   chan Alert         // gets one, once the request is settled
}

type deliveryKey struct{ requestID, subscriptionID string }

// pusher pushes each alert when it is due, and later its outcome. It follows events, so that no request waits for it.
type pusher struct {
	*Notifier
	ctx        context.Context
	running    sync.WaitGroup
	deliveries map[deliveryKey]delivery
	wasQuiet   bool
}

// Run sends Web Push messages until ctx ends. It also announces the end of do not disturb.
func (n *Notifier) Run(ctx context.Context) {
	p := &pusher{Notifier: n, ctx: ctx, deliveries: map[deliveryKey]delivery{}}
	defer p.running.Wait()
	p.running.Go(func() { n.tellOfHalts(ctx) })
	changed := event.NewSignal()
	defer n.Consent.Changed.Listen(func(request consent.Request) {
		if request.ChangesInbox() {
			changed.Raise()
		}
	})()
	defer n.timingChanged.Listen(func(struct{}) { changed.Raise() })()
	for {
		next, err := store.Read(n.DB, p.catchUp)
		if err != nil {
			n.Logger.Error("cannot send notifications", "cause", err)
		}
		var due <-chan time.Time
		if !next.IsZero() {
			due = time.After(min(next.Sub(n.Clock.Now()), longestTimer))
		}
		select {
		case <-ctx.Done():
			return
		case <-changed:
		case <-due:
		}
	}
}

// catchUp does what is due, and returns when more will be. That is zero if only an event can bring more.
func (p *pusher) catchUp(tx *store.Tx) (next time.Time, err error) {
	quiet, err := p.DoNotDisturb(tx)
	if err != nil {
		return time.Time{}, err
	}
	if p.wasQuiet && !quiet.On {
		tx.OnCommit(p.Announce)
	}
	p.wasQuiet = quiet.On
	if quiet.On {
		p.abandonAll() // what still waits afterwards is pushed anew
		return quiet.Until, nil
	}
	if err := p.settleEnded(tx); err != nil {
		return time.Time{}, err
	}
	return p.startDue(tx)
}

func (p *pusher) abandonAll() {
	for _, each := range p.deliveries {
		each.abandon()
	}
	clear(p.deliveries)
}

func (p *pusher) settleEnded(tx *store.Tx) error {
	for key, each := range p.deliveries {
		request, _, err := p.Consent.Peek(tx, key.requestID)
		if err != nil {
			return err
		}
		if request.State != consent.Pending {
			delete(p.deliveries, key)
			each.settle(key.requestID, request.State)
		}
	}
	return nil
}

func (d delivery) settle(id string, state consent.State) {
	d.stopAlert()
	if state == consent.Redeemed {
		state = consent.Approved
	}
	d.outcome <- Alert{RequestID: id, Title: "Request " + string(state), Body: "It needs no answer any more."}
}

// startDue starts each delivery whose time has come, and returns the time of the next.
func (p *pusher) startDue(tx *store.Tx) (next time.Time, err error) {
	subscriptions, err := push.List(tx)
	if err != nil || len(subscriptions) == 0 {
		return time.Time{}, err
	}
	alerts, alertsErr := p.Alerts(tx)
	delay, delayErr := PhoneDelay(tx)
	if err := errors.Join(alertsErr, delayErr); err != nil {
		return time.Time{}, err
	}
	for _, alert := range alerts {
		request, _, err := p.Consent.Peek(tx, alert.RequestID)
		if err != nil {
			return time.Time{}, err
		}
		for _, to := range subscriptions {
			_, started := p.deliveries[deliveryKey{alert.RequestID, to.ID}]
			due := dueAt(request, to, delay)
			if !p.Phones.Serves(to.Origin) { // after a restart, the phone's address comes up later than this does
				due = p.Clock.Now().Add(addressWait)
			}
			switch {
			case started:
			case !due.After(p.Clock.Now()):
				p.start(alert, request.ExpiresAt(), to)
			case next.IsZero() || due.Before(next):
				next = due
			}
		}
	}
	return next, nil
}

func (p *pusher) start(alert Alert, expiresAt time.Time, to push.Subscription) {
	wanted, abandon := context.WithCancel(p.ctx)
	pending, stopAlert := context.WithCancel(wanted)
	started := delivery{stopAlert: stopAlert, abandon: abandon, outcome: make(chan Alert, 1)}
	p.deliveries[deliveryKey{alert.RequestID, to.ID}] = started
	payload := pushPayload{Alert: alert}
	if alert.Digest != "" {
		payload.SubscriptionID, payload.ActionToken = to.ID, to.ActionToken(alert.Digest)
	}
	p.running.Go(func() {
		defer abandon()
		err := p.send(pending, to.ID, payload, expiresAt)
		mayHaveArrived := err == nil || errors.Is(err, context.Canceled)
		// Apple's devices would show an outcome as one more notification.
		isApple := strings.Contains(to.Target.Endpoint, ".push.apple.com/")
		if mayHaveArrived && !isApple {
			p.sendOutcome(wanted, to.ID, started)
		}
	})
}

// sendOutcome waits until the request is settled.
func (p *pusher) sendOutcome(ctx context.Context, subscriptionID string, of delivery) {
	select {
	case <-ctx.Done():
	case outcome := <-of.outcome:
		payload := pushPayload{Alert: outcome, Settled: true}
		_ = p.send(ctx, subscriptionID, payload, p.Clock.Now().Add(outcomeLifetime)) // the Sender records a failure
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
	message := push.Message{Payload: encoded, ExpiresAt: expiresAt}
	return n.Sender.Send(ctx, subscriptionID, message)
}
