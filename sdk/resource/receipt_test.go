package resource_test

import (
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/resource"
)

func TestATokenForgedWithTheServersKeyLacksAReceipt(t *testing.T) {
	const address = "http://localhost:3000"
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	guard := kit.Must(resource.New(resource.Config{Issuer: owner.URL, Resource: address, OwnerKeys: owner.Get("/owner/export/owner-keys").Body}))
	done, mux := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), http.NewServeMux()
	mux.Handle("/trusting", guard.Protect(done))
	mux.Handle("/demanding", guard.ProtectWithReceipt(done))
	mux.Handle("/unpinned", kit.Must(resource.New(resource.Config{Issuer: owner.URL, Resource: address})).ProtectWithReceipt(done))
	listener := httptest.NewServer(mux)
	defer listener.Close()
	send := func(path, token string, proof any) kit.Response {
		attached := kit.Header{}
		if proof != nil {
			attached[receipt.Header] = base64.RawURLEncoding.EncodeToString([]byte(kit.JSON(proof)))
		}
		return kit.Send(t, "POST", listener.URL+path, "", kit.Presenting(agent.Key, token, "POST", address+path), attached)
	}
	approve := func(resource any) (token string, proof any) {
		id := agent.Ask(kit.Purchase().With(object{"resource": resource}))
		owner.Confirm(owner.Approval(id)).Want(204)
		token = agent.Narrow(agent.Poll(id).OK().Text("access_token"), nil).OK().Text("access_token")
		return token, agent.Post(kit.ReceiptPath, object{"auth_req_id": id}).OK()["receipt"]
	}
	token, proof := approve(address)
	forge := func(changes object) string { return owner.Forge(kit.Claims(token).With(changes)) }
	dearer := forge(object{"authorization_details": []object{{"type": "purchase", "amount": object{"value": "9999", "currency": "USD"}}}})

	send("/trusting", dearer, nil).Want(200)
	send("/demanding", dearer, nil).Refused(401, "invalid_receipt", "is required")
	send("/demanding", dearer, proof).Refused(401, "invalid_receipt", "did not approve this action")
	send("/demanding", forge(object{"scope": "openid admin"}), proof).Refused(401, "invalid_receipt", "scope")
	send("/demanding", forge(object{"client_id": "another"}), proof).Refused(401, "invalid_receipt", "another client")
	send("/demanding", forge(object{"client_id": nil}), proof).Refused(401, "invalid_receipt", "client")
	for _, elsewhere := range []any{"http://localhost:3001", nil} {
		_, foreign := approve(elsewhere)
		send("/demanding", token, foreign).Refused(401, "invalid_receipt", "another audience")
	}
	send("/unpinned", token, proof).Want(503)
	send("/demanding", token, proof).Want(200)
	send("/demanding", forge(object{"assent_approval": "fresh"}), proof).Refused(401, "invalid_receipt", "used before")
}
