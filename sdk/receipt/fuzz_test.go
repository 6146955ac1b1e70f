package receipt_test

import (
	"os"
	"reflect"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/receipt"
)

// However a receipt is altered, it proves what the passkey signed, or nothing.
func FuzzReceipt(f *testing.F) {
	keys, text := kit.Must(receipt.ParseKeys(kit.Must(os.ReadFile("testdata/owner-keys.json")))), kit.Must(os.ReadFile("testdata/receipt.json"))
	past := receipt.Expected{AllowExpired: true}
	genuine := kit.Must(kit.Must(receipt.Parse(text)).Verify(keys, past))
	f.Add(text)
	f.Fuzz(func(t *testing.T, text []byte) {
		parsed, err := receipt.Parse(text)
		if err != nil {
			return
		}
		if approved, err := parsed.Verify(keys, past); err == nil && !reflect.DeepEqual(approved, genuine) {
			t.Errorf("the owner never approved %+v", approved)
		}
	})
}

func FuzzOfferedKeys(f *testing.F) {
	text := kit.Must(os.ReadFile("testdata/owner-keys.json"))
	pinned := kit.Must(receipt.ParseKeys(text))
	f.Add(text)
	f.Add(replace(text, `"origin"`, `"endorsement":{"passkey_id":"`+pinned.Keys[0].ID+`","signature":"AA"},"origin":"https://a.example","was"`))
	f.Fuzz(func(t *testing.T, text []byte) {
		offered, _ := receipt.ParseKeys(text)
		for _, key := range pinned.Follow(offered).Keys {
			key.Endorsement = nil
			if !reflect.DeepEqual(key, pinned.Keys[0]) {
				t.Errorf("nobody endorsed %+v", key)
			}
		}
	})
}
