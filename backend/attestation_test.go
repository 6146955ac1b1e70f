package backend_test

import (
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

func TestAttestation(t *testing.T) {
	vendor, bystander := kit.NewKey(), kit.NewKey()
	s := kit.Dev(t, kit.JSON(object{
		"clients": []object{{"client_id": "shop", "client_secret": "s", "scope": "agent:introspect"}},
		"trusted_issuers": []object{
			{"issuer": "https://vendor.example", "name": "Vendor", "jwks": kit.JWKS(vendor), "roles": []string{"attestation"}},
			{"issuer": "https://idp.example", "jwks": kit.JWKS(bystander), "roles": []string{"id_token"}},
		},
	}))
	agent, now := s.NewAgent(), time.Now().Unix()
	const attestationType, proofType = "oauth-client-attestation+jwt", "oauth-client-attestation-pop+jwt"
	about := object{"sub": agent.ID, "exp": now + 86400, "cnf": object{"jwk": agent.HostKey.Public()}}
	fresh := func() object { return kit.Fresh("").With(object{"aud": s.URL, "iss": nil, "exp": nil}) }
	attestation, proof := kit.Sign(vendor, attestationType, about), kit.Sign(agent.HostKey, proofType, fresh())
	register := func(attestation, proof string) kit.Response {
		return agent.Call(kit.HostPath, object{"name": "Laptop", "publicKey": agent.HostKey.Public()},
			header{"OAuth-Client-Attestation": attestation, "OAuth-Client-Attestation-PoP": proof})
	}

	for cause, wrong := range map[string]string{
		"exactly one":       "",
		"no known key":      kit.Sign(bystander, attestationType, about),
		"no such issuer":    kit.Sign(bystander, attestationType, about.With(object{"iss": "https://idp.example"})),
		"verifies":          kit.Unsigned(object{"alg": "none", "typ": attestationType}, about),
		"typ must be":       kit.Sign(vendor, "JWT", about),
		"sub must be":       kit.Sign(vendor, attestationType, about.With(object{"sub": "other"})),
		"exp has passed":    kit.Sign(vendor, attestationType, about.With(object{"exp": now - 1})),
		"the host's key":    kit.Sign(vendor, attestationType, about.With(object{"cnf": object{"jwk": kit.NewKey().Public()}})),
		"private key mater": kit.Sign(vendor, attestationType, about.With(object{"cnf": object{"jwk": agent.HostKey}})),
	} {
		register(wrong, proof).Refused(400, "invalid_client_attestation", cause)
	}
	for cause, wrong := range map[string]string{
		"exactly one":        "",
		"signature is wrong": kit.Sign(kit.NewKey(), proofType, fresh()),
		"typ must be":        kit.Sign(agent.HostKey, "JWT", fresh()),
		"aud must be":        kit.Sign(agent.HostKey, proofType, fresh().With(object{"aud": "https://other.example"})),
		"five minutes old":   kit.Sign(agent.HostKey, proofType, fresh().With(object{"iat": now - 301})),
		"jti is missing":     kit.Sign(agent.HostKey, proofType, fresh().With(object{"jti": nil})),
	} {
		register(attestation, wrong).Refused(400, "invalid_client_attestation", cause)
	}
	kit.Claims(agent.Token(nil)).Has(t, object{"agent.runtime.attested": false})

	register(attestation, proof).OK().Has(t, object{"hostId": agent.HostID, "attestation_tier": "attested"})
	register(attestation, proof).Refused(400, "invalid_client_attestation", "used before")
	token := agent.Token(nil)
	kit.Claims(token).Has(t, object{"agent.runtime.attested": true})
	introspect(configured(s, "shop"), token).OK().Has(t, object{"attestation": object{"tier": "attested", "provider": "https://vendor.example"}})
	wantPasses(t, agent, object{"authorization_details": `[{"type":"run_command"}]`}, false) // the tier grants nothing

	s.Approve(agent.Ask(kit.Proposal(`{"trusted_issuers": []}`)))
	introspect(configured(s, "shop"), token).OK().Has(t, object{"attestation": object{"tier": "unverified"}, "agent.runtime.attested": false})
}
