package actortoken

import (
	"cmp"
	"errors"

	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// Party is the agent that an operation is for.
type Party struct {
	actor.Link
	Level  int            // how far its identity is verified
	Key    string         // the thumbprint that its credential is bound to, if any
	Client *client.Client // that it is, if it is one

	credential string
	claims     trust.Credential
}

// Subject returns what the agent's credential calls it. Only an issuer's word for that is taken over into tokens.
func (a Party) Subject() string { return cmp.Or(a.claims.Subject, a.Actor.Subject) }

// Agent verifies a workload's token. It has proven nothing until Prove.
func (v *Verifier) Agent(call *caller.Call, text string) (Party, error) {
	agent := Party{credential: text}
	parsed, err := jose.Parse(text, &agent.claims)
	if err != nil {
		return agent, err
	}
	claims := agent.claims
	if own := claims.Confirmation.Key; own != nil && own.Verify(parsed) == nil {
		agent.Link = v.Actors.OfKey(own.Thumbprint(), claims.Subject)
		err = jose.CheckLifetime(claims.Claims, v.Tokens.Clock.Wall(), jose.AnyLifetime)
	} else {
		agent.Link, err = v.workloadCredential(call, parsed, claims)
		agent.Level = v.Tokens.Settings.Get().IdentityLevel(agent.VouchedBy, claims.Subject)
	}
	agent.Key = claims.BoundKey()
	return agent, cmp.Or(err, agent.Claim().Check(1))
}

// Prove demands that the call shows possession of the agent's key: by a signed
// request that has been verified as fresh, by DPoP, by its attestation's proof, or by a WPT.
func (v *Verifier) Prove(call *caller.Call, agent Party) error {
	request, err := jose.Parse(call.Form["request"], &struct{}{})
	if key := agent.claims.Confirmation.Key; err == nil && key != nil && call.Signed && key.Verify(request) == nil {
		return nil
	}
	return v.checkPossession(call, agent.credential, agent.claims, &Presented{})
}

// Caller returns the client that calls as an agent: the workload that it
// authenticated as, or else itself, or else its key.
func (v *Verifier) Caller(call *caller.Call) (Party, error) {
	switch method := call.Client.Metadata.AuthMethod; {
	case call.Client.IsPublic() && call.Key == "":
		return Party{}, errors.New("a client without credentials has to name its agent by a DPoP proof")
	case call.Client.IsPublic():
		return Party{Link: v.Actors.OfKey(call.Key, call.Client.Name()), Key: call.Key}, nil
	case call.Workload == "":
		return Party{Link: v.ofClient(call.Client), Client: &call.Client}, nil
	case method == wire.AuthAttestation || method == wire.AuthAttestationDPoP:
		link := v.ofClient(call.Client)
		link.VouchedBy, link.VouchedAs = call.VouchedBy, settings.RoleAttestation
		return Party{Link: link, Level: wire.IdentityWorkload, Client: &call.Client}, nil
	}
	agent := Party{
		Link: v.ofWorkload(settings.Issuer{ID: call.VouchedBy}, trust.Credential{
			Claims: wire.Claims{Subject: call.Workload},
		}),
		Level: wire.IdentityWorkload,
	}
	if call.Client.Metadata.AuthMethod == wire.AuthSPIFFEX509 {
		agent.Level = wire.IdentityEnterprise
	}
	return agent, nil
}

// Client returns a registered client as an agent that is known by its one key.
func (v *Verifier) Client(named client.Client) (Party, error) {
	keys, err := jose.ParseKeySet(named.Metadata.JWKS)
	if err != nil || len(keys) != 1 {
		return Party{}, errors.New("that client has not registered exactly one key")
	}
	return Party{Link: v.ofClient(named), Key: keys[0].Thumbprint(), Client: &named}, nil
}
