package wire_test

import (
	"bytes"
	"encoding/json"
	"testing"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// wantStable fuzzes a type that reads itself: once written, a value is read back as it was.
func wantStable[T any](f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var first, second T
		if strictjson.Unmarshal(data, &first) != nil {
			return
		}
		written, err := json.Marshal(first)
		readErr := strictjson.Unmarshal(written, &second)
		if again, _ := json.Marshal(second); err != nil || readErr != nil || !bytes.Equal(written, again) {
			t.Errorf("%s reads back as %s: %v, %v", written, again, err, readErr)
		}
	})
}

func FuzzAccessToken(f *testing.F) {
	wantStable[wire.AccessToken](f,
		`{"iss":"a","aud":["b","c"],"exp":1700000000.5,"act":{"sub":"x","iss":"i","more":[1],"act":{"sub":"y","sub_profile":"ai_agent"}}}`, `{"aud":"b","iat":1e3,"cnf":{"jkt":"k"}}`)
}

func FuzzSessionRequest(f *testing.F) {
	wantStable[wire.SessionRequest](f, `{"display":{"name":"A"},"requestedCapabilities":["tip",{"name":"tip","constraints":{"a":{"max":5}}}]}`)
}

func FuzzResourceKey(f *testing.F) {
	for _, seed := range []string{"HTTPS://Shop.Example/", "https://shop.example/a%2Fb?c", "urn:a:b", "http://[::1]:80", "A:/%2F\x84", "a:/%2Fé"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, id string) {
		key, err := wire.ResourceKey(id)
		if again, refused := wire.ResourceKey(key); err == nil && refused == nil && again != key { // escapes can make it too long
			t.Errorf("its key is %q, whose key is %q", key, again)
		}
		if wire.SameResource(id, id) != (err == nil) || wire.SameResource(id, id+"/other") {
			t.Errorf("it compares wrongly, with the key %q, %v", key, err)
		}
	})
}
