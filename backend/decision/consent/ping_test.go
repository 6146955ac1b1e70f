package consent

import "testing"

func TestStrangersPingStaysOnThisMachine(t *testing.T) {
	const remote, local = "https://client.example/", "http://localhost:3000/"
	for name, test := range map[string]struct {
		endpoint     string
		firstContact bool
		state        State
		want         bool
	}{
		"a stranger whose request expired":    {remote, true, Expired, false},
		"a stranger who was denied":           {remote, true, Denied, false},
		"a stranger who was approved":         {remote, true, Approved, true},
		"a known client that was denied":      {remote, false, Denied, true},
		"a stranger that is on this computer": {local, true, Denied, true},
	} {
		t.Run(name, func(t *testing.T) {
			request := Request{State: test.state}
			request.Document.Client.FirstContact = test.firstContact
			if got := mayCall(request, test.endpoint); got != test.want {
				t.Errorf("got %v", got)
			}
		})
	}
}
