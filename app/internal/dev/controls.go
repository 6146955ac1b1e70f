package dev

import (
	"bytes"
	"encoding/json"
	"math"
	"net/http"
	"time"

	"github.com/assent/assent/backend"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

type pendingRequest struct {
	ID             string              `json:"id"`
	ClientID       string              `json:"client_id"`
	BindingMessage string              `json:"binding_message"`
	Capability     string              `json:"capability"`
	Strength       capability.Strength `json:"strength"`
	Details        json.RawMessage     `json:"authorization_details"`
	UserCode       string              `json:"user_code,omitempty"`
}

func (s *Stage) list(w http.ResponseWriter, _ *http.Request) error {
	listed := []pendingRequest{}
	if err := s.server.DB.View(func(tx *store.Tx) error {
		pending, _, err := s.server.Consent.Inbox(tx, math.MaxInt)
		for _, summary := range pending {
			request, err := consent.Whole(tx, summary) // a script decides by these details, so they are never cut
			if err != nil {
				return err
			}
			shown := request.Document
			entry := pendingRequest{
				ID: request.ID(), ClientID: shown.Client.ID, BindingMessage: shown.BindingMessage,
				Capability: shown.Purpose().Name, Strength: shown.Strength, Details: shown.Details.JSON(), UserCode: shown.UserCode,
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

func (s *Stage) approve(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		Answers []wire.Answer `json:"answers"`
	}
	if err := readBody(r, unmarshalIfAny, &body); err != nil {
		return err
	}
	return httpapi.NoContent(w, s.approveWith(requestOf(r.PathValue("id")), body.Answers))
}

func (s *Stage) deny(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		Note string `json:"note"`
	}
	if err := readBody(r, unmarshalIfAny, &body); err != nil {
		return err
	}
	return httpapi.NoContent(w, s.server.DB.Update(func(tx *store.Tx) error {
		return s.server.Consent.Deny(tx, requestOf(r.PathValue("id")), consent.Decision{
			Method: consent.Scripted, Note: body.Note,
		})
	}))
}

// unmarshalIfAny reads a body that may be left out, or have other members.
func unmarshalIfAny(text []byte, target any) error {
	if len(bytes.TrimSpace(text)) == 0 {
		return nil
	}
	return strictjson.Unmarshal(text, target)
}

func (s *Stage) answer(id string, approved bool) error {
	if approved {
		return s.approveWith(id, nil)
	}
	denial := consent.Decision{Method: consent.Scripted}
	return s.server.DB.Update(func(tx *store.Tx) error { return s.server.Consent.Deny(tx, id, denial) })
}

// approveWith takes the first option of each question, unless it is given answers.
func (s *Stage) approveWith(id string, answers []wire.Answer) error {
	return s.server.DB.Update(func(tx *store.Tx) error {
		request, err := s.server.Consent.Undecided(tx, id)
		if err != nil {
			return err
		}
		decision := request.ScriptedApproval()
		if answers != nil {
			decision.Answers = answers
		}
		return s.server.Consent.Approve(tx, id, decision)
	})
}

// Link returns the address that signs a browser in to the UI, and gives the playground its control token.
func (s *Stage) Link() (string, error) {
	session, err := s.approver.DevSession()
	return s.server.Issuer + "/#dev=" + session + "." + s.options.ControlToken, err
}

func (s *Stage) openSession(w http.ResponseWriter, _ *http.Request) error {
	link, err := s.Link()
	if err != nil {
		return err
	}
	return httpapi.OK(w, map[string]string{"link": link})
}

func (s *Stage) logOut(w http.ResponseWriter, _ *http.Request) error {
	return httpapi.NoContent(w, s.server.DB.Update(s.server.Control.LogOut))
}

// readBody takes JSON under any Content-Type, since curl -d labels it a form.
func readBody(r *http.Request, unmarshal func([]byte, any) error, target any) error {
	text, err := httpapi.ReadAtMost(r, httpapi.MaxBodyBytes)
	if err != nil {
		return err
	}
	if err := unmarshal(text, target); err != nil {
		return httpapi.Invalid("the body is wrong: %v", err)
	}
	return nil
}

func (s *Stage) advanceClock(w http.ResponseWriter, r *http.Request) error {
	var body struct {
		Seconds *int64 `json:"advance_sec"`
	}
	if err := readBody(r, strictjson.UnmarshalKnown, &body); err != nil {
		return err
	}
	if body.Seconds == nil || *body.Seconds < 0 || *body.Seconds > int64(backend.MaxClockLead.Seconds()) {
		return httpapi.Invalid("advance_sec is required, from 0 to 100 years in seconds")
	}
	return httpapi.NoContent(w, s.server.AdvanceClock(time.Duration(*body.Seconds)*time.Second))
}
