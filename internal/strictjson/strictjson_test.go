package strictjson_test

import (
	"testing"

	"github.com/assent/assent/internal/strictjson"
)

func TestNamesMatchByCase(t *testing.T) {
	var claims struct {
		Audience string `json:"aud"`
	}
	if err := strictjson.Unmarshal([]byte(`{"aud":"shown","AUD":"smuggled"}`), &claims); err != nil || claims.Audience != "shown" {
		t.Errorf("got %+v, %v", claims, err)
	}
}

func TestTreeKeepsOrderAndDigits(t *testing.T) {
	const text = `{"z":[1.50,-0,1e3,12345678901234567890],"":"<\"\n>","a":{},"n":null,"t":true}`
	if tree, err := strictjson.Parse([]byte(" " + text + "\n")); err != nil || string(tree.JSON()) != text {
		t.Errorf("got %s, %v", tree.JSON(), err)
	}
}

func TestCanonicalFollowsRFC8785(t *testing.T) {
	// Names sort by UTF-16 code unit, and only what must be escaped is.
	got, err := strictjson.Canonical(map[string]any{"\uFB33": 1e21, "\U0001F600": "<&>\u2028\x1f", "a": []any{1.0}})
	if want := "{\"a\":[1],\"\U0001F600\":\"<&>\u2028\\u001f\",\"\uFB33\":1e+21}"; err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}
