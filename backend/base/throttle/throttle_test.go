package throttle

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestAFullKeyWaitsAndNoOtherDoes(t *testing.T) {
	var slots Semaphores
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	enter := func(key string, want error) func() {
		t.Helper()
		leave, err := slots.Enter(ended, key, 1)
		if !errors.Is(err, want) {
			t.Fatalf("%s: got %v, want %v", key, err, want)
		}
		return leave
	}
	leave := enter("flood", nil)
	enter("flood", context.Canceled)
	enter("other", nil)
	leave()
	enter("flood", nil)
	leave()
	enter("flood", context.Canceled)
}

func TestAMeterRefillsAfterTheClockGoesBack(t *testing.T) {
	var meter Meter
	now := time.Unix(1e9, 0)
	if !meter.Count("key", 1, now.AddDate(10, 0, 0)) || !meter.IsSpent("key", 1, now) {
		t.Fatal("the event was not counted")
	}
	if meter.IsSpent("key", 1, now.Add(time.Minute)) {
		t.Error("it is still spent a minute later")
	}
}
