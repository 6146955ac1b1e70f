package routing

import (
	"fmt"
	"time"

	"github.com/shopspring/decimal"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/strictjson"
)

const window = 24 * time.Hour

// execution is one line of the append-only ledger. It carries its meter's
// running totals, so that the use in any window is the difference of two lines,
// however many there are.
type execution struct {
	At        time.Time       `json:"at"`
	RequestID string          `json:"request_id"`
	Amount    decimal.Decimal `json:"amount"`
	Count     int             `json:"count"`
	Total     decimal.Decimal `json:"total"`
	// Currency is that of the latest amount, and PaidAt its time. ForeignAt is
	// the time of the latest amount in any other currency.
	Currency  string    `json:"currency,omitempty"`
	PaidAt    time.Time `json:"paid_at,omitzero"`
	ForeignAt time.Time `json:"foreign_at,omitzero"`
}

// A key is a meter, which is a rule's id or else a session's, and a time.
var ledger = store.NewOrdered[execution]("ledger").Shared()

func ledgerKey(meter string, at time.Time) string {
	return fmt.Sprintf("%s/%016x", meter, at.UnixNano())
}

// useOf reads a meter with two seeks.
func useOf(tx *store.Tx, meter string, now time.Time) (rule.Use, error) {
	last, found, err := ledger.First(tx, store.Range{Prefix: meter + "/", Descending: true})
	if err != nil || !found {
		return rule.Use{}, err
	}
	start := now.Add(-window)
	first, found, err := ledger.First(tx, store.Range{Prefix: meter + "/", After: ledgerKey(meter, start)})
	if err != nil || !found {
		return rule.Use{LastAt: last.At}, err
	}
	return rule.Use{
		Count: last.Count - first.Count + 1, Amount: last.Total.Sub(first.Total).Add(first.Amount),
		Currency: last.Currency, Mixed: last.ForeignAt.After(start), LastAt: last.At,
	}, nil
}

func record(tx *store.Tx, meter, requestID string, detail strictjson.Node, now time.Time, keep time.Duration) error {
	line, _, err := ledger.First(tx, store.Range{Prefix: meter + "/", Descending: true})
	if err != nil {
		return err
	}
	if !now.After(line.At) { // lines stay in order even if the clock goes back
		now = line.At.Add(time.Nanosecond)
	}
	line.At, line.RequestID, line.Amount, line.Count = now, requestID, decimal.Zero, line.Count+1
	if money, found := rule.AmountOf(detail); found == rule.Holds {
		if money.Currency != line.Currency {
			line.ForeignAt = line.PaidAt
		}
		line.Amount, line.Total, line.Currency, line.PaidAt = money.Value, line.Total.Add(money.Value), money.Currency, now
	}
	return ledger.Put(tx, ledgerKey(meter, now), line, now.Add(max(keep, window)))
}
