// Package authorize serves the authorization code flow, with
// PKCE, pushed requests (RFC 9126) and request objects (RFC 9101).
//
// The browser that opens it decides nothing. It gets a ticket, with which it
// waits until the owner has answered the usual card, and then collects the code.
//
// ServeAuthorization raises the request, ServeContinuation gives out the code, and Redeem is the grant
// type.
package authorize

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"strings"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/actortoken"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// Endpoints serves the flow's endpoints and its grant type.
type Endpoints struct {
	Issuer      string
	DB          *store.DB
	Clock       *clock.Clock
	Documents   *client.Documents
	Consent     *consent.Service
	Tokens      *token.Issuer
	ActorTokens *actortoken.Verifier
	Proposals   *proposal.Reader
	// Page serves the UI, in which a browser waits.
	Page httpapi.Handler
}

// authRequest is an authorization request with its parameters gathered, and not yet checked.
type authRequest struct {
	client     client.Client
	parameters httpapi.Form
	proposal   *consent.Proposal // only a pushed request can have one
	proofs     []replay.Mark
	handle     string // set if it came by a request_uri
	flaw       error  // of the form, to be told to the client
}

// ServeAuthorization is the authorization endpoint.
func (e *Endpoints) ServeAuthorization(w http.ResponseWriter, r *http.Request) error {
	keepOpener(w)
	incoming, err := e.receive(r)
	var back returnAddress
	if err == nil {
		back, err = incoming.returnAddress()
	}
	if err != nil { // with no address that can be trusted, the browser stays here
		return explainToBrowser(w, r, err)
	}
	if err := e.settleUser(r, &incoming, back); err != nil {
		return err
	}
	ticket, request, err := e.open(incoming, back)
	if refusal, ok := errors.AsType[*httpapi.Refusal](err); ok {
		return e.sendBack(w, r, back, failure(refusal))
	}
	if err != nil {
		return err
	}
	if request.State != consent.Pending {
		return e.conclude(w, r, ticket)
	}
	return redirect(w, r, httpapi.OwnOrigin(r, e.Issuer)+"/continue/"+ticket)
}

func (e *Endpoints) receive(r *http.Request) (incoming authRequest, err error) {
	form, flaw := httpapi.ParseForm(r.URL.RawQuery)
	if r.Method == http.MethodPost {
		form, flaw = httpapi.ReadForm(r, httpapi.MaxBodyBytes)
	}
	if flaw != nil && (form["client_id"] == "" || form["redirect_uri"] == "") {
		return incoming, flaw
	}
	asker, err := e.Documents.Resolve(r.Context(), form["client_id"])
	switch {
	case err != nil:
	case form["request_uri"] != "":
		incoming, err = e.collectPushed(asker, form["request_uri"])
	case asker.Metadata.RequirePAR:
		err = httpapi.Invalid("request_uri is required, since the client registered require_pushed_authorization_requests")
	default:
		incoming, err = e.gather(asker, form)
	}
	incoming.flaw = flaw
	return incoming, err
}

func (e *Endpoints) open(incoming authRequest, back returnAddress) (ticket string, request consent.Request, err error) {
	draft, err := e.prepare(incoming, back)
	if err := cmp.Or(incoming.flaw, err); err != nil {
		return "", request, err
	}
	if strings.TrimSpace(incoming.parameters["prompt"]) == "none" {
		return "", request, httpapi.Refuse(
			"login_required", "the owner answers every authorization request, so prompt=none cannot succeed",
		)
	}
	key := incoming.ticketKey()
	request, err = store.Write(e.DB, func(tx *store.Tx) (consent.Request, error) {
		earlier, isRepeat, err := e.raisedBefore(tx, incoming)
		if err != nil || isRepeat {
			return earlier, err
		}
		if err := replay.Spend(tx, incoming.proofs...); err != nil {
			return consent.Request{}, err
		}
		request, err := e.Consent.Submit(tx, draft, nil)
		if err != nil {
			return request, err
		}
		if err := spendPushed(tx, incoming, request); err != nil {
			return request, err
		}
		parameters := incoming.parameters
		return request, flow{
			TicketHash: secret.Hash(key), Back: back, Nonce: parameters["nonce"], Challenge: parameters["code_challenge"],
			Key: parameters["dpop_jkt"],
		}.save(tx, request)
	})
	return request.ID() + "." + key, request, err
}

func (e *Endpoints) prepare(incoming authRequest, back returnAddress) (consent.Draft, error) {
	ask, err := e.readAsk(incoming)
	if err != nil {
		return consent.Draft{}, err
	}
	ask.Redirect = Describe(back.URI)
	return e.Consent.Prepare(ask)
}

// Describe returns what a card says of a registered redirect URI.
func Describe(uri string) *display.Redirect {
	address, _ := url.Parse(uri) // registration has parsed it
	shown := &display.Redirect{Place: address.Host, Local: !client.IsWebRedirect(uri), MatchCode: secret.Code(1)}
	if address.Scheme != "http" && address.Scheme != "https" {
		shown.Place = address.Scheme + ":"
	}
	return shown
}

// returnAddress is where a browser takes the answer.
type returnAddress struct {
	URI   string `json:"uri"`
	Named bool   `json:"named,omitempty"` // the request gave it, and did not leave it to the registration
	State string `json:"state,omitempty"`
}

func (a authRequest) returnAddress() (returnAddress, error) {
	named := a.parameters["redirect_uri"]
	uri, err := a.client.Redirect(named)
	if err != nil {
		return returnAddress{}, httpapi.Invalid("redirect_uri %v", err)
	}
	return returnAddress{URI: uri, Named: named != "", State: a.parameters["state"]}, nil
}

func failure(refusal *httpapi.Refusal) url.Values {
	code := refusal.Code
	if code == wire.SlowDown { // which this flow does not have
		code = "temporarily_unavailable"
	}
	return url.Values{"error": {code}, "error_description": {refusal.Description}}
}

// sendBack names this issuer in every answer, errors too (RFC 9207).
func (e *Endpoints) sendBack(w http.ResponseWriter, r *http.Request, back returnAddress, answer url.Values) error {
	answer.Set("iss", e.Issuer)
	if back.State != "" {
		answer.Set("state", back.State)
	}
	separator := "?"
	if strings.Contains(back.URI, "?") {
		separator = "&"
	}
	return redirect(w, r, back.URI+separator+answer.Encode())
}

// keepOpener lets a sign-in run in a popup, which hands its answer to the page that opened it. One response on the
// way that isolates the window would cut the two apart. The opener can close
// the popup or send it elsewhere, and cannot read it.
func keepOpener(w http.ResponseWriter) { w.Header().Set("Cross-Origin-Opener-Policy", "unsafe-none") }

func redirect(w http.ResponseWriter, r *http.Request, address string) error {
	status := http.StatusFound
	if r.Method == http.MethodPost {
		status = http.StatusSeeOther
	}
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Location", address)
	w.WriteHeader(status)
	return nil
}

// explainToBrowser answers a person with plain text, and leaves anything else its JSON.
func explainToBrowser(w http.ResponseWriter, r *http.Request, err error) error {
	refusal, ok := errors.AsType[*httpapi.Refusal](err)
	if !ok || !strings.Contains(r.Header.Get("Accept"), "text/html") {
		return err
	}
	http.Error(
		w, "Assent cannot go on with this sign-in. Start it again from the program that sent you here.\n\n"+refusal.Error(),
		refusal.Status,
	)
	return nil
}
