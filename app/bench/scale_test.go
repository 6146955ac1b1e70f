package bench_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
)

// filled returns the folder of a store with so many log entries and as many ledger lines, all against the rule that the load uses.
func filled(b *testing.B, entries int) string {
	const perCommit = 500
	folder := b.TempDir()
	first := assent(b, folder)
	first.Get(kit.JWKSPath).OK()
	first.Kill()
	db := kit.Must(store.Open(folder, store.Dev))
	current, now := kit.Must(settings.Load(db, kit.Must(settings.Parse([]byte(document))), nil)), clock.New(time.Now)
	log := &audit.Log{Clock: now, Retention: func() time.Duration { return current.Get().History }}
	book := &routing.Router{Clock: now, Log: log, Settings: current}
	tip := routing.Question{
		Asker:   routing.Holder{ClientID: "agent", HostID: "host_old", SessionID: "session_old"},
		Actions: []rule.Action{{Capability: "tip", Detail: kit.Must(strictjson.Parse([]byte(`{"amount":{"value":"1.50","currency":"USD"}}`)))}},
	}
	for range entries / perCommit {
		kit.Check(db.Update(func(tx *store.Tx) (err error) {
			for range perCommit {
				entry := audit.Entry{Kind: audit.RequestApproved, ClientID: "agent", RequestID: secret.Ordered(), Who: "Agent", Text: kit.Message, Method: "rule"}
				matches, chargeErr := book.Charge(tx, entry.RequestID, tip)
				err = errors.Join(err, chargeErr, log.Append(tx, entry))
				if len(matches) != 1 {
					return errors.New("the rule does not cover the tip")
				}
			}
			return err
		}))
	}
	kit.Check(db.Close())
	return folder
}

// BenchmarkScale compares a store of a million entries with one of a hundred thousand, turn about.
func BenchmarkScale(b *testing.B) {
	folders := []string{filled(b, 100_000), filled(b, 1_000_000)}
	times := map[string]*[2][]float64{"start": {}, "approval": {}, "history": {}}
	for b.Loop() {
		for turn := range 30 {
			size := turn % 2
			note := func(name string, took time.Duration) {
				times[name][size] = append(times[name][size], milliseconds(took))
			}
			server := assent(b, folders[size], "--decide", "approve")
			note("start", server.Started)
			_, fragment, _ := strings.Cut(server.Control("POST", "/dev/session", "").OK().Text("link"), "#dev=")
			session, _, _ := strings.Cut(fragment, ".")
			load, c := silentFlows(server), dial(server.URL)
			for range 30 {
				next, began := load.next(0), time.Now()
				c.run(next)
				note("approval", time.Since(began))
				began = time.Now()
				(&kit.Browser{Server: server.Server, Session: session}).Get("/owner/activity").Want(200)
				note("history", time.Since(began))
			}
			kit.Check(c.Close())
			server.Kill()
		}
	}
	for name, bySize := range times {
		b.ReportMetric(percentile(bySize[1], 50), name+"-ms")
		b.ReportMetric(percentile(bySize[1], 50)/percentile(bySize[0], 50), name+"-ratio")
	}
}
