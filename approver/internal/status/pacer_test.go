package status

import (
	"errors"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestAFloodOfChecksTakesATenthOfTheTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var checks pacer
		var callers sync.WaitGroup
		began, busy := time.Now(), time.Duration(0)
		for range 50 {
			callers.Go(func() {
				for time.Since(began) < time.Minute {
					_ = checks.run(func() error {
						time.Sleep(100 * time.Millisecond)
						busy += 100 * time.Millisecond
						return nil
					})
				}
			})
		}
		callers.Wait()
		if busy < 5*time.Second || busy > 7*time.Second {
			t.Errorf("the checks took %v of a minute", busy)
		}
	})
}

func TestACheckAfterASlowOneIsFreshAndComesInTime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var checks pacer
		first := checks.run(func() error {
			time.Sleep(10 * time.Second)
			return nil
		})
		asked, damage := time.Now(), errors.New("damage")
		second := checks.run(func() error { return damage })
		if first != nil || !errors.Is(second, damage) || time.Since(asked) != maxRest {
			t.Errorf("got %v, and %v after %v", first, second, time.Since(asked))
		}
	})
}
