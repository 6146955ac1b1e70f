package receipt_test

import (
	"crypto/ecdsa"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/receipt"
)

type object = kit.Object

const widget = `{"type": "purchase", "merchant": "Acme", "item": "Widget", "amount": {"currency": "USD", "value": "29.99"}}`

func replace(data []byte, old, with string) []byte {
	return []byte(strings.Replace(string(data), old, with, 1))
}

func TestTheVector(t *testing.T) {
	keys, text := kit.Must(receipt.ParseKeys(kit.Must(os.ReadFile("testdata/owner-keys.json")))), kit.Must(os.ReadFile("testdata/receipt.json"))
	vector := kit.Must(receipt.Parse(text))
	expiry := kit.Must(vector.Verify(keys, receipt.Expected{AllowExpired: true})).ExpiresAt
	want := receipt.Expected{
		Audience: "http://localhost:3000", Details: []byte("[" + widget + "]"), Message: kit.Message, Scopes: []string{"openid"}, At: expiry.Add(-time.Second),
	}
	kit.Must(vector.Verify(keys, want))
	if digest := kit.Must(receipt.Digest(vector.Document)); digest != "uoDIUyhVslKPVe2928sTUhorEVOennbb_pHYulGBXfc" {
		t.Errorf("the digest is %s", digest)
	}

	for cause, change := range map[string]func(*receipt.Receipt, *receipt.Expected){
		"expired":          func(_ *receipt.Receipt, want *receipt.Expected) { want.At = expiry },
		"another audience": func(_ *receipt.Receipt, want *receipt.Expected) { want.Audience += "/a" },
		"approve this action": func(_ *receipt.Receipt, want *receipt.Expected) {
			want.Details = replace(want.Details, "29.99", "29.990")
		},
		"not approve this": func(_ *receipt.Receipt, want *receipt.Expected) {
			want.Details = []byte("[" + widget + "," + widget + "]")
		},
		"must be a JSON array":    func(_ *receipt.Receipt, want *receipt.Expected) { want.Details = []byte(widget) },
		"task or message":         func(_ *receipt.Receipt, want *receipt.Expected) { want.TaskID = "earlier" },
		"version":                 func(r *receipt.Receipt, _ *receipt.Expected) { r.Version = 2 },
		"signed another document": func(r *receipt.Receipt, _ *receipt.Expected) { r.Document = replace(r.Document, "Acme", "Evil") },
		"another document":        func(r *receipt.Receipt, _ *receipt.Expected) { r.Nonce = r.Nonce[1:] },
		"its document": func(r *receipt.Receipt, _ *receipt.Expected) {
			r.Document = replace(r.Document, "{", `{"details": [],`)
		},
		"signature is wrong": func(r *receipt.Receipt, _ *receipt.Expected) { r.ClientDataJSON = append(r.ClientDataJSON, ' ') },
		"not pinned":         func(r *receipt.Receipt, _ *receipt.Expected) { r.PasskeyID = "another" },
	} {
		t.Run(cause, func(t *testing.T) {
			changed, wanted := kit.Must(receipt.Parse(text)), want
			change(&changed, &wanted)
			if _, err := changed.Verify(keys, wanted); err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%s: %v", cause, err)
			}
		})
	}
}

func TestWhatTheRightKeySignsWronglyIsRefused(t *testing.T) {
	owner := kit.Real(t).Owner()
	id := owner.Pair().Ask(kit.Purchase())
	owner.Confirm(owner.Approval(id)).Want(204)
	keys := kit.Must(receipt.ParseKeys(owner.Get("/owner/export/owner-keys").Body))
	private := kit.Must(x509.ParsePKCS8PrivateKey(owner.Passkey.Credential.Key.Data)).(*ecdsa.PrivateKey)
	genuine := owner.Get("/owner/export/receipt?request=" + id).Body
	for cause, change := range map[string]func(*receipt.Receipt){
		"verify its user":       func(r *receipt.Receipt) { r.AuthenticatorData[32] &^= 4 },
		"did not verify":        func(r *receipt.Receipt) { r.AuthenticatorData[32] &^= 1 },
		"another relying party": func(r *receipt.Receipt) { r.AuthenticatorData[0]++ },
		"another origin":        func(r *receipt.Receipt) { r.ClientDataJSON = replace(r.ClientDataJSON, "localhost:", "localhost:1") },
		"no WebAuthn assertion": func(r *receipt.Receipt) { r.ClientDataJSON = replace(r.ClientDataJSON, ".get", ".create") },
	} {
		t.Run(cause, func(t *testing.T) {
			changed := kit.Must(receipt.Parse(genuine))
			change(&changed)
			clientHash := sha256.Sum256(changed.ClientDataJSON)
			signed := sha256.Sum256(slices.Concat(changed.AuthenticatorData, clientHash[:]))
			changed.Signature = kit.Must(ecdsa.SignASN1(rand.Reader, private, signed[:]))
			if _, err := changed.Verify(keys, receipt.Expected{}); err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%s: %v", cause, err)
			}
		})
	}
}

func TestOnlyItsClientFetchesAReceiptAndNoTokenHasIt(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	id, clicked := agent.Ask(kit.Purchase()), agent.Ask(nil)
	fetch := func(client *kit.Client, id string) kit.Response {
		return client.Post(kit.ReceiptPath, object{"auth_req_id": id})
	}
	fetch(agent.Client, id).Refused(404, "not_found", "by passkey")
	owner.Click(clicked).Want(204)
	owner.Confirm(owner.Approval(id)).Want(204)
	fetch(agent.Client, clicked).Refused(404, "not_found", "by passkey")
	fetch(owner.Register(nil), id).Refused(400, "invalid_grant", "another client's")
	fetch(agent.WithKey(kit.NewKey()), id).Want(400)
	owner.Stranger().Get("/owner/export/receipt?request=" + id).Want(401)

	passkey, tokens := fetch(agent.Client, id).OK().Text("receipt.passkey_id"), agent.Poll(id).OK()
	if issued := kit.JSON([]any{tokens, kit.Claims(tokens.Text("access_token")), kit.Claims(tokens.Text("id_token"))}); passkey == "" || strings.Contains(issued, passkey) {
		t.Errorf("the passkey %q is in %s", passkey, issued)
	}
}

func TestAPinFollowsOnlyEndorsements(t *testing.T) {
	owner := kit.Real(t).Owner()
	export := func() receipt.Keys { return kit.Must(receipt.ParseKeys(owner.Get("/owner/export/owner-keys").Body)) }
	pinned, agent, phone := export(), owner.Pair(), owner.PairPhone()
	id := agent.Ask(kit.Purchase())
	phone.Confirm(phone.Approval(id)).Want(204)
	signed := kit.Must(receipt.Parse(owner.Get("/owner/export/receipt?request=" + id).Body))
	if _, err := signed.Verify(pinned, receipt.Expected{}); !errors.Is(err, receipt.ErrUnknownPasskey) {
		t.Error(err)
	}
	kit.Must(signed.Verify(pinned.Follow(export()), receipt.Expected{}))

	swapped := export()
	swapped.Keys[0].Public, swapped.Keys[1].Public = swapped.Keys[1].Public, swapped.Keys[0].Public
	if followed := pinned.Follow(swapped); len(followed.Keys) != 0 {
		t.Errorf("followed %v", followed)
	}

	owner.Post("/owner/devices/"+signed.PasskeyID+"/remove", nil).Want(204)
	kit.Must(signed.Verify(export(), receipt.Expected{AllowExpired: true}))
	if _, err := signed.Verify(export(), receipt.Expected{}); !errors.Is(err, receipt.ErrUnknownPasskey) {
		t.Errorf("with a retired passkey: %v", err)
	}
}
