package notify

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/halt"
	"github.com/assent/assent/internal/verdict"
	"github.com/assent/assent/internal/visible"
)

// Halts that follow a notification within haltGap share the next one.
const haltGap = 20 * time.Second

// audience is the desk or the phones, with what it has been told of halts.
type audience struct {
	isPhones bool
	told     uint64 // the number of the last halt
	quietTo  time.Time
}

// haltNews is one notification, with the subscriptions that are to get it.
type haltNews struct {
	alert Alert
	to    []push.Subscription
}

// tellOfHalts notifies the owner of agents that have finished or are waiting, until ctx ends.
func (n *Notifier) tellOfHalts(ctx context.Context) {
	var sending sync.WaitGroup
	defer sending.Wait()
	changed := event.NewSignal()
	defer n.Halts.Changed.Listen(func(struct{}) { changed.Raise() })()
	audiences := []*audience{{}, {isPhones: true}}
	for {
		var again <-chan time.Time
		for _, each := range audiences {
			n.tell(ctx, each, &sending)
			if len(n.untold(each)) > 0 {
				again = time.After(time.Second)
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-changed:
		case <-again:
		}
	}
}

func (n *Notifier) tell(ctx context.Context, whom *audience, sending *sync.WaitGroup) {
	news, err := store.Read(n.DB, func(tx *store.Tx) (*haltNews, error) { return n.takeDue(tx, whom) })
	if err != nil {
		n.Logger.Error("cannot tell of an agent that has halted", "cause", err)
	}
	if err != nil || news == nil {
		return
	}
	if !whom.isPhones {
		n.Halted.Publish(news.alert)
	}
	for _, to := range news.to {
		sending.Go(func() {
			_ = n.send(ctx, to.ID, pushPayload{Alert: news.alert, Halt: true}, n.Clock.Now().Add(outcomeLifetime)) // the Sender records a failure
		})
	}
}

func (n *Notifier) untold(whom *audience) []halt.Entry {
	return slices.DeleteFunc(n.Halts.List(), func(each halt.Entry) bool { return each.Number <= whom.told })
}

// takeDue returns nil if nothing is to be sent yet. What is due during do not disturb is never sent.
func (n *Notifier) takeDue(tx *store.Tx, whom *audience) (_ *haltNews, err error) {
	var delay time.Duration
	if whom.isPhones { // so an agent that is soon set going again at the desk troubles no phone
		if delay, err = PhoneDelay(tx); err != nil {
			return nil, err
		}
	}
	now := n.Clock.Now()
	due := slices.DeleteFunc(n.untold(whom), func(each halt.Entry) bool { return now.Before(each.At.Add(delay)) })
	if len(due) == 0 || now.Before(whom.quietTo) {
		return nil, nil
	}
	whom.told = due[len(due)-1].Number
	if quiet, err := n.DoNotDisturb(tx); quiet.On || err != nil {
		return nil, err
	}
	whom.quietTo = now.Add(haltGap)
	subscriptions, err := n.Phones.Reachable(tx)
	if err != nil {
		return nil, err
	}
	isForOthers := func(to push.Subscription) bool { return (to.Origin != "") != whom.isPhones }
	alert, err := haltAlert(tx, due)
	return &haltNews{alert: alert, to: slices.DeleteFunc(slices.Clone(subscriptions), isForOthers)}, err
}

func haltAlert(tx *store.Tx, halts []halt.Entry) (Alert, error) {
	if hidden, err := IsDiscreet(tx); hidden || err != nil {
		return Alert{Title: "An agent needs you", Body: "Open Assent to see which."}, err
	}
	title := "An agent " + doing(halts[0])
	if len(halts) > 1 {
		title = fmt.Sprintf("%d agents need you", len(halts))
	}
	var sentences []string
	for _, each := range halts {
		sentence := "“" + each.Agent + "” " + doing(each)
		if each.Project != "" {
			sentence += " in " + visible.Excerpt(path.Base(each.Project), 40)
		}
		sentences = append(sentences, sentence)
	}
	return Alert{Title: title, Body: visible.Excerpt(visible.Text(strings.Join(sentences, " · ")), maxAlertBody)}, nil
}

func doing(halted halt.Entry) string {
	if halted.State == verdict.Waiting {
		return "is waiting"
	}
	return "has finished"
}
