package ciba

import (
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

const maxNotificationToken = 1024

var (
	bearerSyntax  = memo.MustCompile(`^[A-Za-z0-9._~+/-]+=*$`) // RFC 6750 section 2.1
	secondsSyntax = memo.MustCompile(`^0*[1-9][0-9]{0,30}$`)
)

// readProposal reads a request's policy proposal, if it has one.
func (e *Endpoints) readProposal(call *caller.Call, parameters httpapi.Form) (*consent.Proposal, error) {
	proposed, err := e.Proposals.Read(call, parameters, &proposal.Established{})
	if err != nil || proposed == nil {
		return nil, err
	}
	hasHint := parameters["login_hint"] != "" || parameters["login_hint_token"] != ""
	if proposed.User != "" && !hasHint {
		parameters["login_hint"] = "owner" // as its user's token has shown
	}
	return proposed, nil
}

// readAsk checks the parameters that are CIBA's own (section 7.1), and leaves the rest to consent.
func (e *Endpoints) readAsk(
	asker client.Client, parameters httpapi.Form, proposed *consent.Proposal,
) (consent.Ask, error) {
	scope, err := parameters.Require("scope")
	if err != nil {
		return consent.Ask{}, err
	}
	if !slices.Contains(strings.Split(scope, " "), wire.ScopeOpenID) {
		return consent.Ask{}, httpapi.Refuse(wire.InvalidScope, "scope must include openid")
	}
	lifetime, err := requestedLifetime(parameters["requested_expiry"])
	if err != nil {
		return consent.Ask{}, err
	}
	if err := e.checkHint(asker, parameters); err != nil {
		return consent.Ask{}, err
	}
	if err := e.checkUserCode(asker, parameters); err != nil {
		return consent.Ask{}, err
	}
	if err := checkNotificationToken(asker, parameters); err != nil {
		return consent.Ask{}, err
	}
	return consent.Ask{
		Client: asker, Scope: scope, Lifetime: lifetime, BindingMessage: parameters["binding_message"], Proposal: proposed,
		Details: parameters["authorization_details"], Resource: parameters["resource"], ACRValues: parameters["acr_values"],
		TestUser: e.Tokens.HintedTestUser(asker, parameters),
	}, nil
}

func requestedLifetime(text string) (time.Duration, error) {
	if text == "" {
		return consent.MaxLifetime, nil
	}
	if !secondsSyntax.MatchString(text) {
		return 0, httpapi.Invalid("requested_expiry must be a positive whole number of seconds")
	}
	seconds, _ := new(big.Int).SetString(text, 10)
	if seconds.Cmp(big.NewInt(int64(consent.MaxLifetime.Seconds()))) > 0 {
		return consent.MaxLifetime, nil
	}
	return time.Duration(seconds.Int64()) * time.Second, nil
}

func (e *Endpoints) checkHint(asker client.Client, parameters httpapi.Form) error {
	given := slices.DeleteFunc([]string{"login_hint", "id_token_hint", "login_hint_token"}, func(name string) bool {
		return parameters[name] == ""
	})
	if len(given) != 1 {
		return httpapi.Invalid("exactly one of login_hint, id_token_hint and login_hint_token is required; login_hint=owner will do")
	}
	name, hint := given[0], parameters[given[0]]
	if name == "login_hint" {
		if !e.Tokens.NamesOwner(asker, hint, parameters["resource"]) && e.Tokens.HintedTestUser(asker, parameters) == "" {
			return httpapi.Refuse(
				"unknown_user_id", "login_hint must be owner, the owner's e-mail address, or a sub that this client was given",
			)
		}
		return nil
	}
	// Both kinds of token are an ID token of ours. They differ in whether it may have expired.
	claims, err := e.Tokens.VerifyIDToken(hint, asker.ID)
	if err != nil {
		return httpapi.Invalid("%s: %v", name, err)
	}
	if name == "login_hint_token" && !e.Clock.Now().Before(claims.Expiry.Time()) {
		return httpapi.Refuse(
			"expired_login_hint_token", "login_hint_token has expired; id_token_hint takes an expired ID token",
		)
	}
	return nil
}

func (e *Endpoints) checkUserCode(asker client.Client, parameters httpapi.Form) error {
	given, want := parameters["user_code"], e.Settings.Get().Document.Owner.UserCode
	switch {
	case given == "" && want != "" && asker.Metadata.SendsUserCode:
		return httpapi.Refuse(
			"missing_user_code", "user_code is required, since the client registered backchannel_user_code_parameter",
		)
	case given != "" && !secret.Equal(given, want):
		return httpapi.Refuse("invalid_user_code", "user_code is not the one in the owner's settings")
	}
	return nil
}

func checkNotificationToken(asker client.Client, parameters httpapi.Form) error {
	if asker.Metadata.DeliveryMode != client.Ping {
		return nil
	}
	text, err := parameters.Require("client_notification_token")
	if err == nil && (len(text) > maxNotificationToken || !bearerSyntax.MatchString(text)) {
		err = httpapi.Invalid(
			"client_notification_token must be a bearer token of at most %d characters", maxNotificationToken,
		)
	}
	return err
}

// pingOf returns the callback that tells a ping-mode client of its request's
// outcome (section 10.2), and nil for any other client.
func pingOf(asker client.Client, parameters httpapi.Form, requestID string) *outbound.Callback {
	if asker.Metadata.DeliveryMode != client.Ping {
		return nil
	}
	return &outbound.Callback{
		ClientID: asker.ID, Endpoint: asker.Metadata.NotificationEndpoint,
		BearerToken: parameters["client_notification_token"],
		ContentType: httpapi.JSONType, Body: `{"auth_req_id":"` + requestID + `"}`, // an id needs no escaping
	}
}
