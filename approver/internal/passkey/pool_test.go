package passkey

import (
	"strconv"
	"testing"
	"time"
)

func TestPoolForgetsOldCeremonies(t *testing.T) {
	var ceremonies pool[int]
	start := time.Unix(0, 0)
	for i := range poolSize + 1 {
		ceremonies.put(strconv.Itoa(i), i, start)
	}
	for _, test := range []struct {
		name      string
		challenge string
		after     time.Duration
		want      bool
	}{
		{"pushed out", "0", 0, false},
		{"just in time", "1", ceremonyLifetime - 1, true},
		{"taken already", "1", 0, false},
		{"expired", "2", ceremonyLifetime, false},
	} {
		t.Run(test.name, func(t *testing.T) {
			if _, found := ceremonies.take(test.challenge, start.Add(test.after), func(int) bool { return true }); found != test.want {
				t.Errorf("%+v: found is %v", test, found)
			}
		})
	}
}
