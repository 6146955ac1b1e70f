package polling

import (
	"net/http"
	"regexp"
	"testing"
	"time"
)

func FuzzPrefer(f *testing.F) {
	for _, seed := range []string{"wait=5", `respond-async, WAIT = "7"; x`, "wait=4294967295", "wait=-1"} {
		f.Add(seed)
	}
	asks := regexp.MustCompile(`(?is)wait.*=.*[1-9]`)
	f.Fuzz(func(t *testing.T, value string) {
		wait := preferredWait(http.Header{"Prefer": {value}})
		if wait < 0 || wait > maxWait || wait%time.Second != 0 || wait > 0 && !asks.MatchString(value) {
			t.Errorf("it waits %v", wait)
		}
		if first := preferredWait(http.Header{"Prefer": {"wait=3", value}}); first != 3*time.Second { // RFC 7240 section 2
			t.Errorf("after wait=3, it waits %v", first)
		}
	})
}
