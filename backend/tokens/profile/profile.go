// Package profile releases what the owner has said about themselves. Assent
// verifies none of it.
//
// The profile itself is sealed, and only the owner's side can open it. This
// package keeps the yes-or-no facts derived from it, and holds an opened part
// in memory between one approval and one read.
//
// Service.Stage takes that part at the approval, and Release hands it to the userinfo endpoint.
package profile

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
)

const adultAge = 18

// Profile is the owner's personal data. Every member may be empty.
type Profile struct {
	Name        string  `json:"name,omitempty"`
	Birthdate   string  `json:"birthdate,omitempty"`   // such as 1990-01-31
	Nationality string  `json:"nationality,omitempty"` // ISO 3166-1 alpha-2
	Address     Address `json:"address,omitzero"`
}

// Address is OpenID Connect's address claim.
type Address struct {
	Street     string `json:"street_address,omitempty"`
	Locality   string `json:"locality,omitempty"`
	Region     string `json:"region,omitempty"`
	PostalCode string `json:"postal_code,omitempty"`
	Country    string `json:"country,omitempty"`
}

// StandIn is what a scripted approval releases.
var StandIn = Profile{
	Name: "Test Owner", Birthdate: "1990-01-01", Nationality: "ZZ",
	Address: Address{Street: "1 Test Street", Locality: "Test Town", PostalCode: "00000", Country: "ZZ"},
}

var countryCode = regexp.MustCompile(`^([A-Z]{2})?$`)

// Check says what is wrong with a profile, without quoting it.
func (p Profile) Check(now time.Time) error {
	for _, line := range []string{
		p.Name, p.Address.Street, p.Address.Locality, p.Address.Region, p.Address.PostalCode, p.Address.Country,
	} {
		if err := client.CheckLabel(line); err != nil {
			return fmt.Errorf("each part of the name and address %w", err)
		}
	}
	if born, err := time.Parse(time.DateOnly, p.Birthdate); p.Birthdate != "" && (err != nil || born.After(now)) {
		return fmt.Errorf("the date of birth must be a past date, written as %s", time.DateOnly)
	}
	if !countryCode.MatchString(p.Nationality) {
		return fmt.Errorf("the nationality must be a country's two capital letters, such as %s", "FR")
	}
	return nil
}

// claims returns what each identity scope releases. Empty values are left out.
func (p Profile) claims() map[string]Claim {
	all := map[string]Claim{
		"identity.name": {"name", p.Name}, "identity.dob": {"birthdate", p.Birthdate},
		"identity.nationality": {"nationality", p.Nationality}, "identity.address": {"address", p.Address},
	}
	for scope, claim := range all {
		if claim.Value == "" || claim.Value == (Address{}) {
			delete(all, scope)
		}
	}
	return all
}

// Claim is one member of a userinfo response.
type Claim struct {
	Name  string `json:"name"`
	Value any    `json:"value"`
}

// Facts are the answers to the proof scopes, by scope. They are stored unsealed,
// since a rule may release them while the owner is away.
type Facts map[string]Claim

// Facts returns the answers as of now. The age is not updated later: a stored
// eighteenth birthday would give the date of birth away.
func (p Profile) Facts(now time.Time) Facts {
	facts := Facts{
		"proof:nationality":  {"nationality_stated", p.Nationality != ""},
		"proof:verification": {"identity_verified", false},
		"proof:compliance":   {"profile_complete", len(p.claims()) == len(StandIn.claims())},
	}
	if born, err := time.Parse(time.DateOnly, p.Birthdate); err == nil {
		facts["proof:age"] = Claim{"age_over_18", !now.Before(born.AddDate(adultAge, 0, 0))}
	}
	return facts
}

var storedFacts = store.NewSingle[Facts]("profile_facts")

// SaveFacts stores the facts of a new profile; nil when the profile is deleted.
func SaveFacts(tx *store.Tx, facts Facts) error { return storedFacts.Put(tx, facts) }

func pick(byScope map[string]Claim, scopes []string) map[string]Claim {
	picked := map[string]Claim{}
	for scope, claim := range byScope {
		if slices.Contains(scopes, scope) {
			picked[scope] = claim
		}
	}
	return picked
}
