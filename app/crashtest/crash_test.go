// Package crashtest_test kills a server at random moments under load, and holds the next one to all that it had answered.
package crashtest_test

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/assent/assent/app/internal/cli"
)

var (
	kills = flag.Int("kills", 10, "how often to kill the server under load")
	seed  = flag.Uint64("seed", 1, "picks the work and the moments")
)

const (
	workers     = 16
	mostAnswers = 250 // before a kill
	// No server here lives until its first sweep, so each start has more spent proofs to read.
	killsPerStore = 200
)

func TestMain(m *testing.M) {
	if os.Getenv(asServer) != "" {
		os.Exit(cli.Main())
	}
	os.Exit(m.Run())
}

func TestKillsLoseNothing(t *testing.T) {
	for done := 0; done < *kills; done += killsPerStore {
		count := min(killsPerStore, *kills-done)
		t.Run(fmt.Sprintf("kills %d to %d", done+1, done+count), func(t *testing.T) {
			t.Parallel()
			killRepeatedly(t, count, rand.New(rand.NewPCG(*seed, uint64(done))))
		})
	}
}

func killRepeatedly(t *testing.T, count int, random *rand.Rand) {
	w := newWorld(t)
	for kill := 1; kill <= count && !t.Failed(); kill++ {
		w.recruit(random)
		first := len(w.stories)
		w.loadAndKill(random)
		if random.IntN(4) == 0 {
			w.killWhileStarting(random)
		}
		w.start()
		w.check(w.stories[first:])
		w.tally.add("kills under load")
	}
	if !t.Failed() { // what a kill has spared, no later one may take
		w.compare(w.stories)
	}
	for _, name := range slices.Sorted(maps.Keys(w.tally.counts)) {
		t.Logf("%7d %s", w.tally.counts[name], name)
	}
}

// loadAndKill counts answers, so that a slow machine gets as far as a fast one.
func (w *world) loadAndKill(random *rand.Rand) {
	w.fuse.light(1 + random.IntN(mostAnswers))
	var load sync.WaitGroup
	for range workers {
		own := rand.New(rand.NewPCG(random.Uint64(), 0))
		load.Go(func() {
			for !w.fuse.blown.Load() && !w.t.Failed() {
				w.play(own)
			}
		})
	}
	idle := make(chan struct{})
	go func() {
		load.Wait()
		close(idle)
	}()
	select {
	case <-w.fuse.burnt:
	case <-idle: // after a failure
	}
	time.Sleep(time.Duration(random.IntN(3000)) * time.Microsecond) // or each kill would follow an answer
	w.fuse.blown.Store(true)
	w.process.Kill()
	<-idle
	w.fuse.blown.Store(false)
}
