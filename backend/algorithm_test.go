package backend_test

import (
	"testing"

	gojose "github.com/go-jose/go-jose/v4"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

func TestAResourceChoosesItsTokensAlgorithm(t *testing.T) {
	for _, algorithm := range []gojose.SignatureAlgorithm{gojose.RS256, gojose.ES256, gojose.EdDSA} {
		t.Run(string(algorithm), func(t *testing.T) {
			m := kit.NewMarket(t, object{"resources": []object{
				{"id": kit.Shop, "client_id": "till", "access_token_signed_response_alg": algorithm}, {"id": "https://bank.example"},
			}})
			client := m.Register(nil)
			unnamed, named := client.Login(nil).Text("access_token"), client.Login(object{"resource": kit.Shop})
			narrow := func(token string, parameters object) string {
				return client.Narrow(token, parameters).OK().Text("access_token")
			}
			operation := m.App.TokenFor(m.Framework(object{"scope": nil, "delegation_allowed": "true"}))
			tokens := map[string]string{
				"an approval":                named.Text("access_token"),
				"a refresh":                  client.Refresh(named.Text("refresh_token"), nil).OK().Text("access_token"),
				"an exchange":                narrow(unnamed, object{"resource": kit.Shop + "/"}),
				"an exchange of such a one":  narrow(named.Text("access_token"), nil),
				"an exchange for its client": narrow(unnamed, object{"audience": "till"}),
				"client credentials":         m.App.Post(kit.TokenPath, object{"grant_type": wire.GrantClientCredentials, "resource": kit.Shop}).OK().Text("access_token"),
				"a policy":                   operation,
			}
			m.Rotate()
			tokens["a delegation after a rotation"] = m.App.HandOn(operation, m.WIT(kit.Helper, kit.NewKey()), nil).OK().Text("access_token")

			var keys gojose.JSONWebKeySet // of a library that the server does not use
			m.Get(kit.JWKSPath).Decode(&keys)
			for origin, token := range tokens {
				signed, err := gojose.ParseSignedCompact(token, []gojose.SignatureAlgorithm{algorithm})
				if err == nil {
					_, err = signed.Verify(keys)
				}
				if err != nil || m.Till.Introspect(token)["active"] != true {
					t.Errorf("the token from %s is not active, or does not verify: %v", origin, err)
				}
			}
			verified(t, m.Server, narrow(tokens["an exchange"], object{"resource": "https://bank.example"}), "EdDSA", "at+jwt")
			m.Till.Introspect(named.Text("id_token")).Has(t, object{"active": false}) // though the same key may have signed it
			client.Post(kit.RevokePath, object{"token": named["access_token"]}).Want(200)
			m.Till.Introspect(named.Text("access_token")).Has(t, object{"active": false})
		})
	}
}
