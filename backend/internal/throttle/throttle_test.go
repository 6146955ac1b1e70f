package throttle

import (
	"context"
	"errors"
	"testing"
)

func TestAFullKeyWaitsAndNoOtherDoes(t *testing.T) {
	var lanes Lanes
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	enter := func(key string, want error) func() {
		t.Helper()
		leave, err := lanes.Enter(ended, key, 1)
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
