package exchange

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

const (
	// A JWT grant is redeemed at once, and a transaction is short. Neither can be called back.
	peerLifetime    = 5 * time.Minute
	maxContextBytes = 4 << 10
)

// output is the token that an exchange asks for. The zero value is an access token.
type output struct {
	use         string
	peer        display.Resource // whom it is for
	transaction wire.Transaction
}

func (e *Exchanger) readOutput(form httpapi.Form) (wanted output, err error) {
	requested, known := cmp.Or(form["requested_token_type"], wire.TokenTypeAccessToken), false
	for use, name := range token.IssuedTypes {
		if name == requested {
			wanted.use, known = use, true
		}
	}
	audience := cmp.Or(form["audience"], form["resource"])
	switch {
	case !known:
		return wanted, httpapi.Invalid(
			"requested_token_type must be one of %s", strings.Join(slices.Sorted(maps.Values(token.IssuedTypes)), ", "),
		)
	case wanted.use == "":
		return wanted, nil
	case audience == "":
		return wanted, httpapi.Invalid("audience is required for this requested_token_type")
	case wanted.use == token.UseJWTGrant: // which is for a token endpoint
		audience = cmp.Or(form["resource"], audience)
	case wanted.use == token.UseTransaction && form["subject_token_type"] == wire.TokenTypeRefreshToken:
		return wanted, httpapi.Invalid("a refresh token cannot be exchanged for a transaction token")
	}
	if wanted.peer, err = e.Settings.Get().FindPeer(e.Tokens.URL, audience); err != nil {
		return wanted, httpapi.Refuse(wire.InvalidTarget, "the audience %v", err)
	}
	if wanted.use == token.UseTransaction {
		wanted.transaction, err = readTransaction(form)
	} else if resource := form["resource"]; resource != "" && !wire.SameResource(resource, wanted.peer.ID) {
		if _, err := wire.ResourceKey(resource); err != nil {
			return wanted, httpapi.Refuse(wire.InvalidTarget, "the resource %v", err)
		}
		wanted.peer.Behind = resource
	}
	return wanted, err
}

func readTransaction(form httpapi.Form) (wire.Transaction, error) {
	started := wire.Transaction{TransactionID: rand.Text()}
	for target, text := range map[*json.RawMessage]string{
		&started.Context: form["request_details"], &started.RequestContext: cmp.Or(form["request_context"], form["rctx"]),
	} {
		if text == "" {
			continue
		}
		object, err := strictjson.Parse([]byte(text))
		if err != nil || object.Kind != strictjson.Object || len(text) > maxContextBytes {
			return started, httpapi.Invalid(
				"request_details and request_context must be JSON objects of %d bytes at most", maxContextBytes,
			)
		}
		*target = object.JSON()
	}
	return started, nil
}

// continueTransaction makes a transaction token that replaces another keep its id, its contexts and its audience.
func (o *output) continueTransaction(earlier wire.Transaction, audience wire.Audience) error {
	if o.use != token.UseTransaction {
		return nil
	}
	if !slices.Contains(audience, o.peer.ID) {
		return httpapi.Refuse(wire.InvalidTarget, "a transaction stays in its trust domain")
	}
	o.transaction = earlier
	return nil
}

// shape turns a spec for an access token into one for the request's output.
func (t tokenRequest) shape(spec *token.Spec) {
	wanted := t.output
	if t.actor != nil {
		spec.Lifetime = min(spec.Lifetime, t.actor.Lifetime)
	}
	if wanted.use == "" {
		return
	}
	spec.Use, spec.Details, spec.Lifetime = wanted.use, nil, min(spec.Lifetime, peerLifetime)
	spec.Transaction, spec.PeerResource, spec.Workload = wanted.transaction, wanted.peer.Behind, cmp.Or(t.Workload, t.Client.ID)
	if t.actor != nil {
		spec.Workload = t.actor.Actor.Subject
	}
	if wanted.use == token.UseTransaction && spec.Parent != nil { // within one domain, the owner keeps their id
		spec.Audience = spec.Parent.Audience
		spec.Audience.ID = wanted.peer.ID
		return
	}
	spec.Audience = token.Audience{
		ID: wanted.peer.ID, Sector: "peer:" + wanted.peer.ID,
		PublicSubject: t.Client.IsKnown() && t.Client.Metadata.SubjectType == client.PublicSubject,
	}
}
