package server

import (
	"encoding/json"
	"math"
	"net/http"
	"time"

	"github.com/assent/assent/backend"
	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// controls are the routes with which a test plays the owner of a dev server.
type controls struct {
	server *backend.Server
	token  string
}

func (c controls) routes() httpapi.Routes {
	return httpapi.Routes{
		"GET /dev/requests":               c.guarded(c.list),
		"POST /dev/requests/{id}/approve": c.guarded(c.approve),
		"POST /dev/requests/{id}/deny":    c.guarded(c.deny),
		"POST /dev/logout":                c.guarded(c.logOut),
		"POST /dev/clock":                 c.guarded(c.advanceClock),
	}
}

func (c controls) guarded(next httpapi.Handler) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if !secret.Equal(httpapi.Bearer(r), c.token) {
			return httpapi.Refuse(wire.InvalidToken, "send the control token that assent dev printed, as a Bearer token").WithChallenge("Bearer")
		}
		return next(w, r)
	}
}

type pendingRequest struct {
	ID             string              `json:"id"`
	ClientID       string              `json:"client_id"`
	BindingMessage string              `json:"binding_message"`
	Capability     string              `json:"capability"`
	Strength       capability.Strength `json:"strength"`
	Details        json.RawMessage     `json:"authorization_details"`
}

func (c controls) list(w http.ResponseWriter, _ *http.Request) error {
	listed := []pendingRequest{}
	if err := c.server.DB.View(func(tx *store.Tx) error {
		pending, _, err := c.server.Consent.Inbox(tx, math.MaxInt)
		for _, request := range pending {
			shown := request.Document
			entry := pendingRequest{
				ID: request.ID(), ClientID: shown.Client.ID, BindingMessage: shown.BindingMessage,
				Capability: shown.Purpose().Name, Strength: shown.Strength, Details: shown.Details.JSON(),
			}
			if entry.Details == nil {
				entry.Details = json.RawMessage("[]")
			}
			listed = append(listed, entry)
		}
		return err
	}); err != nil {
		return err
	}
	return httpapi.OK(w, listed)
}

func (c controls) approve(w http.ResponseWriter, r *http.Request) error {
	return httpapi.NoContent(w, c.server.DB.Update(func(tx *store.Tx) error {
		request, err := c.server.Consent.Undecided(tx, r.PathValue("id"))
		if err != nil {
			return err
		}
		return c.server.Consent.Approve(tx, request.ID(), consent.Decision{Method: consent.Scripted, Digest: request.Digest})
	}))
}

func (c controls) deny(w http.ResponseWriter, r *http.Request) error {
	return httpapi.NoContent(w, c.server.DB.Update(func(tx *store.Tx) error {
		return c.server.Consent.Deny(tx, r.PathValue("id"), consent.Scripted)
	}))
}

func (c controls) logOut(w http.ResponseWriter, _ *http.Request) error {
	return httpapi.NoContent(w, c.server.DB.Update(c.server.Control.LogOut))
}

// advanceClock takes JSON under any Content-Type, since curl -d labels it a form.
func (c controls) advanceClock(w http.ResponseWriter, r *http.Request) error {
	text, err := httpapi.ReadAtMost(r, httpapi.MaxBodyBytes)
	if err != nil {
		return err
	}
	var body struct {
		Seconds *int64 `json:"advance_sec"`
	}
	if err := strictjson.UnmarshalKnown(text, &body); err != nil {
		return httpapi.Invalid("the body is wrong: %v", err)
	}
	if body.Seconds == nil || *body.Seconds < 0 || *body.Seconds > int64(backend.MaxClockLead.Seconds()) {
		return httpapi.Invalid("advance_sec is required, from 0 to 100 years in seconds")
	}
	return httpapi.NoContent(w, c.server.AdvanceClock(time.Duration(*body.Seconds)*time.Second))
}
