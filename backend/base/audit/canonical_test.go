package audit

import (
	"bytes"
	"reflect"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/assent/assent/internal/property"
	"github.com/assent/assent/internal/strictjson"
)

// fill gives every member a value, so that a new one is tested too.
func fill(value reflect.Value, text string) {
	switch kind := value.Kind(); {
	case value.Type() == reflect.TypeFor[time.Time]():
		value.Set(reflect.ValueOf(time.Unix(1, 5).UTC()))
	case kind == reflect.Struct:
		for _, member := range value.Fields() {
			fill(member, text)
		}
	case kind == reflect.Slice:
		value.Set(reflect.MakeSlice(value.Type(), 1, 1))
		fill(value.Index(0), text)
	case kind == reflect.Bool:
		value.SetBool(true)
	default:
		value.SetString(text) // which panics for a number
	}
}

func TestAnEntryIsHashedInItsCanonicalForm(t *testing.T) {
	pieces := rapid.SampledFrom([]string{"a", "é", "😀", "<", "/", "\x7f", "\ufffd", "\xff", "\u2028", "\b", "\x1f", "\n", `"`, `\`})
	property.Check(t, 300, func(t *rapid.T) {
		var entry Entry
		fill(reflect.ValueOf(&entry).Elem(), pieces.Draw(t, "first")+pieces.Draw(t, "second"))
		got, hash, err := entry.canonical()
		want, _ := strictjson.Canonical(entry)
		if digest, _ := strictjson.Digest(entry); err != nil || !bytes.Equal(got, want) || hash != digest {
			t.Fatalf("got %s, %v; want %s", got, err, want)
		}
	})
}
