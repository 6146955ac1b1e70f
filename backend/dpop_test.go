package backend_test

import (
	"errors"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/jose"
)

func TestBadProofsRedeemNothing(t *testing.T) {
	s, key := kit.Dev(t, ""), kit.NewKey()
	client := s.Register(nil)
	id := client.Ask(nil)
	endpoint, now := s.URL+kit.TokenPath, time.Now().Unix()
	spent := kit.Proof(key, endpoint, nil)
	client.Poll(id, header{"DPoP": spent}).Refused(400, "authorization_pending", "")
	s.Approve(id)
	s.Advance(300)
	s.Restart()

	claims := kit.Claims(kit.Proof(key, endpoint, nil))
	signed := func(h jose.Header) string { return kit.Must(key.Sign(h, claims)) }
	for cause, proof := range map[string]string{
		"used before":             spent,
		"compact form":            "nonsense",
		"typ must be":             signed(jose.Header{Type: "JWT", Key: new(key.Public())}),
		"jwk header is missing":   signed(jose.Header{Type: "dpop+jwt"}),
		"signature is wrong":      signed(jose.Header{Type: "dpop+jwt", Key: new(kit.NewKey().Public())}),
		"crit":                    signed(jose.Header{Type: "dpop+jwt", Key: new(key.Public()), Critical: []string{"b64"}}),
		"'none' does not fit":     kit.Unsigned(object{"typ": "dpop+jwt", "alg": "none", "jwk": key.Public()}, claims),
		"'HS256' does not fit":    kit.Unsigned(object{"typ": "dpop+jwt", "alg": "HS256", "jwk": key.Public()}, claims),
		"private key material":    kit.Unsigned(object{"typ": "dpop+jwt", "alg": "EdDSA", "jwk": key}, claims),
		"htm must be POST":        kit.Proof(key, endpoint, object{"htm": "GET"}),
		"htu must be " + endpoint: kit.Proof(key, s.URL+kit.RevokePath, nil),
		"seconds old":             kit.Proof(key, endpoint, object{"iat": now - 121}),
		"in the future":           kit.Proof(key, endpoint, object{"iat": now + 300}),
		"jti is missing":          kit.Proof(key, endpoint, object{"jti": nil}),
	} {
		t.Run(cause, func(t *testing.T) {
			client.In(t).Poll(id, header{"DPoP": proof}).Refused(400, "invalid_dpop_proof", cause)
		})
	}
	tokens := client.Poll(id, header{"DPoP": kit.Proof(key, endpoint+"?ignored#too", nil)}).OK().Has(t, object{"token_type": "DPoP"})
	kit.Claims(tokens.Text("access_token")).Has(t, object{"cnf.jkt": key.Public().Thumbprint()})
}

func TestBoundTokenNeedsItsKey(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil).WithKey(kit.NewKey())
	token := client.Login(nil).Text("access_token")

	client.WithKey(nil).Userinfo(token).Refused(401, "invalid_token", "bound to a key")
	client.WithKey(kit.NewKey()).Userinfo(token).Refused(401, "invalid_token", "another key")
	presented := client.Present(token, "GET", kit.UserinfoPath)
	s.Get(kit.UserinfoPath, presented, header{"DPoP": ""}).Refused(401, "invalid_dpop_proof", "exactly one")
	withoutHash := kit.Proof(client.Key, s.URL+kit.UserinfoPath, object{"htm": "GET"})
	s.Get(kit.UserinfoPath, presented, header{"DPoP": withoutHash}).Refused(401, "invalid_dpop_proof", "ath")
	s.Get(kit.UserinfoPath, presented).Want(200)
	s.Get(kit.UserinfoPath, presented).Refused(401, "invalid_dpop_proof", "used before")
}

func TestRequestIsBoundToTheKeyThatMadeIt(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil).WithKey(kit.NewKey())
	id := client.Ask(nil)
	s.Approve(id)
	client.WithKey(nil).Poll(id).Refused(400, "invalid_dpop_proof", "required")
	client.WithKey(kit.NewKey()).Poll(id).Refused(400, "invalid_grant", "another DPoP key")
	client.Poll(id).Want(200)
}

func TestARequestWhoseTicketIsApartIsStillBoundToItsKey(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil).WithKey(kit.NewKey())
	id := client.Ask(nil)
	requests, tickets := store.NewQueue[object]("requests_latest"), store.NewQueue[object]("ciba_tickets")
	kit.Check(s.Backend.DB.Update(func(tx *store.Tx) error { // as format 2 has it
		request, _, err := requests.Get(tx, id)
		ticket := object{"key": request.Text("ticket.key")}
		delete(request, "ticket")
		return errors.Join(err, requests.Put(tx, id, request, store.Forever), tickets.Put(tx, id, ticket, store.Forever))
	}))
	client.Poll(id).Refused(400, "authorization_pending", "")
	s.Approve(id)
	client.WithKey(kit.NewKey()).Poll(id).Refused(400, "invalid_grant", "another DPoP key")
	client.Poll(id).Want(200)
}

func TestRefreshNeverDowngradesToBearer(t *testing.T) {
	s := kit.Dev(t, "")
	public := s.Register(nil).WithKey(kit.NewKey())
	spent := public.Login(nil).Text("refresh_token")
	current := public.Refresh(spent, nil).OK().Text("refresh_token")
	public.WithKey(nil).Refresh(current, nil).Refused(400, "invalid_dpop_proof", "required")
	// Without the key, a thief cannot even set off reuse detection.
	public.WithKey(kit.NewKey()).Refresh(spent, nil).Refused(400, "invalid_grant", "another DPoP key")
	public.Refresh(current, nil).Want(200)

	confidential := s.Register(object{"token_endpoint_auth_method": "client_secret_basic"}).WithKey(kit.NewKey())
	token := confidential.Login(nil).Text("refresh_token")
	confidential.WithKey(nil).Refresh(token, nil).Refused(400, "invalid_dpop_proof", "required")
	confidential.WithKey(kit.NewKey()).Refresh(token, nil).OK().Has(t, object{"token_type": "DPoP"})
}

func TestClientCanRequireDPoP(t *testing.T) {
	client := kit.Dev(t, "").Register(object{"dpop_bound_access_tokens": true})
	client.Poll(client.Ask(nil)).Refused(400, "invalid_dpop_proof", "dpop_bound_access_tokens")
}
