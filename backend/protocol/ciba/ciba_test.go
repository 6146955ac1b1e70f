package ciba

import (
	"net/http"
	"testing"

	"github.com/assent/assent/backend/decision/consent"
)

func TestStrangersPingStaysOnThisMachine(t *testing.T) {
	for _, test := range []struct {
		endpoint     string
		firstContact bool
		state        consent.State
		want         bool
	}{
		{"https://client.example/", true, consent.Expired, false},
		{"https://client.example/", true, consent.Denied, false},
		{"https://client.example/", true, consent.Approved, true},
		{"https://client.example/", false, consent.Denied, true},
		{"http://localhost:3000/", true, consent.Denied, true},
	} {
		request := consent.Request{State: test.state}
		request.Document.Client.FirstContact = test.firstContact
		if got := mayCall(request, test.endpoint); got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}

func TestPreferredWait(t *testing.T) {
	for value, want := range map[string]float64{
		"": 0, "wait=5": 5, "respond-async, WAIT = 7; x": 7, `wait="3"`: 3, "wait=600": 30, "wait=-1": 0, "wait=soon": 0,
	} {
		if got := preferredWait(http.Header{"Prefer": {value}}); got.Seconds() != want {
			t.Errorf("%q gives %v", value, got)
		}
	}
}
