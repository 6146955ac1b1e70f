package actor_test

import (
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

type object = kit.Object

const (
	idp      = "https://idp.example"
	api      = "https://api.example"
	booker   = "spiffe://agents.example/booker"
	tool     = "spiffe://agents.example/tool"
	stranger = "spiffe://agents.example/stranger"
)

var allGrants = []string{
	wire.GrantCIBA, wire.GrantAuthorizationCode, wire.GrantRefreshToken, wire.GrantTokenExchange, wire.GrantJWTBearer, wire.GrantClientCredentials,
}

// world is a dev server that trusts one outside issuer, whose key the test holds.
type world struct {
	*kit.Server
	issuerKey, clientKey *jose.PrivateKey
	app, other           *kit.Client
}

func clientEntry(id string, key *jose.PrivateKey) object {
	return object{"client_id": id, "client_secret": "secret", "grant_types": allGrants, "redirect_uris": []string{kit.Callback}, "jwks": kit.JWKS(key)}
}

func newWorld(t *testing.T, changes object) world {
	w := world{issuerKey: kit.NewKey(), clientKey: kit.NewKey()}
	w.Server = kit.Dev(t, kit.JSON(object{
		"clients":   []object{clientEntry("app", w.clientKey), clientEntry("other", w.clientKey)},
		"resources": []object{{"id": api, "scopes": []string{"read", "write"}}, {"id": "https://second.example", "scopes": []string{"read"}}},
		"trusted_issuers": []object{{
			"issuer": idp, "jwks": kit.JWKS(w.issuerKey), "roles": []string{"id_token", "workload", "attestation", "grant"},
			"trust_domain": "agents.example", "owner_sub": "user-1",
		}},
		"actors": []object{
			{"id": booker, "issuer": idp, "name": "Booker", "sub_profile": "ai_agent", "client_id": "app", "may_act_for_owner": true},
			{"id": tool, "issuer": idp, "sub_profile": "service", "may_act_for_owner": true},
			{"id": "other", "may_act_for_owner": true},
		},
	}.With(changes)))
	w.app, w.other = &kit.Client{Server: w.Server, ID: "app", Secret: "secret"}, &kit.Client{Server: w.Server, ID: "other", Secret: "secret"}
	return w
}

func lasting(issuer string) object {
	return kit.Fresh(issuer).With(object{"exp": time.Now().Add(5 * time.Minute).Unix()})
}

// issue signs a token for the owner, as the outside issuer.
func (w world) issue(tokenType string, changes object) string {
	return kit.Sign(w.issuerKey, tokenType, lasting(idp).With(object{"sub": "user-1", "aud": w.URL}).With(changes))
}

// as returns the parameters by which a workload with a bearer credential is the actor.
func (w world) as(id string) object { return asActor(w.issue("JWT", object{"sub": id})) }

func asActor(token string) object {
	return object{"actor_token": token, "actor_token_type": wire.TokenTypeJWT}
}

func (w world) wit(id string, key *jose.PrivateKey) string {
	return w.issue("wit+jwt", object{"sub": id, "aud": nil, "cnf": object{"jwk": key.Public()}})
}

func wpt(key *jose.PrivateKey, wit, address string, changes object) kit.Header {
	claims := kit.Fresh("").With(object{"iss": nil, "aud": address, "wth": secret.Hash(wit)})
	return kit.Header{"Workload-Proof-Token": kit.Sign(key, "wpt+jwt", claims.With(changes))}
}

func exchange(client *kit.Client, token, kind string, more object, headers ...kit.Header) kit.Response {
	form := object{"grant_type": wire.GrantTokenExchange, "subject_token": token, "subject_token_type": kind}
	return client.Post(kit.TokenPath, form.With(more), headers...)
}

func redeem(client *kit.Client, assertion string, more object) kit.Response {
	return client.Post(kit.TokenPath, object{"grant_type": wire.GrantJWTBearer, "assertion": assertion}.With(more))
}

func tokenOf(response kit.Response) string {
	response.T.Helper()
	return response.OK().Text("access_token")
}

func act(id string, prior any) object {
	return object{"sub": id, "iss": idp}.With(object{"act": prior})
}

func (w world) userToken() string {
	return w.app.Login(object{"scope": "openid read write", "resource": api}).Text("access_token")
}

func isActive(holder *kit.Client, token string) bool {
	return holder.Post("/api/auth/oauth2/introspect", object{"token": token}).OK()["active"] == true
}

func (w world) change(path, id string) {
	owner := &kit.Browser{Server: w.Server, Session: kit.Must(w.Approver.DevSession())}
	for _, known := range owner.List("/owner/actors") {
		if known["id"] == id && strings.HasPrefix(path, "actors") {
			id = known.Text("key")
		}
	}
	owner.Post("/owner/"+path, object{"id": id}).Want(204)
}
