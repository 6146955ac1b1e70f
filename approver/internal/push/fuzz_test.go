package push

import (
	"encoding/base64"
	"net/url"
	"strings"
	"testing"

	"github.com/assent/assent/backend/base/outbound"
)

func FuzzTarget(f *testing.F) {
	// The keys of RFC 8291 section 5.
	const point, auth = "BCVxsr7N_eNgVRqvHtD0zTZsEc6-VV-JvLexhqUzORcxaOzi6-AYWXvTBHm4bjyPjs7Vd8pZGH6SRpkNtoIAiw4", "BTBZMqHH6r4Tts7J_aSIgg"
	f.Add("https://push.example/a", point, auth)
	f.Add("http://localhost:1/", point+"=", auth+"==")
	f.Fuzz(func(t *testing.T, endpoint, point, auth string) {
		target := Target{Endpoint: endpoint}
		target.Keys.P256dh, target.Keys.Auth = point, auth
		if Check(target) != nil {
			return
		}
		if address, err := url.Parse(endpoint); err != nil || address.User != nil || address.Scheme != "https" && !outbound.IsLoopback(address) {
			t.Errorf("it took the endpoint: %v", err)
		}
		for key, size := range map[string]int{point: 65, auth: 16} {
			if decoded, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(key, "=")); err != nil || len(decoded) != size {
				t.Errorf("it took the key %q: %v", key, err)
			}
		}
	})
}
