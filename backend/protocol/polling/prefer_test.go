package polling

import (
	"net/http"
	"testing"
)

func TestPreferredWait(t *testing.T) {
	for value, want := range map[string]float64{
		"": 0, "wait=5": 5, "respond-async, WAIT = 7; x": 7, `wait="3"`: 3, "wait=600": 30, "wait=-1": 0, "wait=soon": 0,
	} {
		t.Run(value, func(t *testing.T) {
			if got := preferredWait(http.Header{"Prefer": {value}}); got.Seconds() != want {
				t.Errorf("%q gives %v", value, got)
			}
		})
	}
}
