package settings

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/strictjson"
)

// Propose returns the revision that a settings file would make, and how it
// differs. Each top-level key of the file replaces that key; the others stay.
func (s *Settings) Propose(file []byte) (Revision, []display.Change, error) {
	if _, err := Read(file); err != nil {
		return Revision{}, nil, err
	}
	present, err := json.Marshal(s.Document)
	if err != nil {
		return Revision{}, nil, err
	}
	var keys map[string]json.RawMessage
	if err := cmp.Or(json.Unmarshal(present, &keys), json.Unmarshal(strictjson.FromEditor(file), &keys)); err != nil {
		return Revision{}, nil, err
	}
	merged, err := json.Marshal(keys)
	if err != nil {
		return Revision{}, nil, err
	}
	document, err := Read(merged)
	if err != nil {
		return Revision{}, nil, err
	}
	next, err := s.checkNext(document)
	if err != nil {
		return Revision{}, nil, err
	}
	changes, err := s.changesTo(next)
	return Revision{Number: s.Revision + 1, Document: next.Document}, changes, err
}

// entries splits the settings into the parts that a change is shown by.
// Capabilities and policies are as they take effect, built-in ones included.
func (s *Settings) entries() (map[string]*strictjson.Node, error) {
	document := s.Document
	parts := map[string]any{"Owner": document.Owner, "Session clocks": document.Session, "Limits": document.Limits}
	parts["Depth of delegation"] = s.MaxDelegationDepth
	parts["Clients named by a URL"] = document.ClientDocuments
	parts["Grants that a client issues itself"] = document.SelfIssuedGrants
	for _, each := range s.Capabilities.All() {
		parts["Capability "+each.Name] = each
	}
	var policies []string // one part, since their order matters
	for _, each := range s.DefaultPolicies {
		// PACT's default for request_approval does nothing while that capability always asks.
		if known, _ := s.Capabilities.Find(each.Terms.Capability); each.builtIn && known.Strength != capability.None {
			continue
		}
		policies = append(policies, each.Terms.Capability+": "+each.Terms.Sentence(rule.Allow, s.Capabilities))
	}
	parts["What every agent may do"] = policies
	for _, each := range document.Clients {
		parts["Client "+each.ID] = each
	}
	for _, each := range document.Resources {
		parts["Resource "+each.ID] = each
	}
	for _, each := range document.TrustedIssuers {
		parts["Trusted issuer "+each.ID] = each
	}
	for _, each := range document.Actors {
		parts["Actor "+each.ID] = each
	}
	for _, each := range document.TestUsers {
		parts["Test user "+each.LoginHint] = each
	}
	trees := map[string]*strictjson.Node{}
	for place, part := range parts {
		encoded, err := json.Marshal(part)
		tree, parseErr := strictjson.Parse(encoded)
		if err := cmp.Or(err, parseErr); err != nil {
			return nil, err
		}
		trees[place] = &tree
	}
	return trees, nil
}

func (s *Settings) changesTo(next *Settings) (changes []display.Change, err error) {
	before, beforeErr := s.entries()
	after, err := next.entries()
	if err := cmp.Or(beforeErr, err); err != nil {
		return nil, err
	}
	places := maps.Clone(before)
	maps.Copy(places, after)
	for _, place := range slices.Sorted(maps.Keys(places)) {
		change := display.Change{Place: place, Before: before[place], After: after[place]}
		if change.Before != nil && change.After != nil {
			if change.Before.Equal(*change.After) {
				continue
			}
			change.Before, change.After = differing(*change.Before, *change.After), differing(*change.After, *change.Before)
		}
		hideSecrets(change.Before, "(the old secret)")
		hideSecrets(change.After, "(a new secret)")
		changes = append(changes, change)
	}
	return changes, nil
}

// differing returns an object without the members that the other has too.
func differing(part, other strictjson.Node) *strictjson.Node {
	part.Children = slices.DeleteFunc(slices.Clone(part.Children), func(member strictjson.Node) bool {
		twin, found := other.Member(member.Name)
		return found && twin.Equal(member)
	})
	return &part
}

func hideSecrets(part *strictjson.Node, standIn string) {
	if part == nil {
		return
	}
	for i, member := range part.Children {
		if member.Name == "client_secret_sha256" || member.Name == "user_code" {
			part.Children[i].Name, part.Children[i].Text = strings.TrimSuffix(member.Name, "_sha256"), standIn
		}
	}
}

// WithStrength returns the revision in which a capability has another strength.
func (s *Settings) WithStrength(name string, strength capability.Strength) Revision {
	next := s.next()
	own := slices.Clone(next.Document.Capabilities)
	index := slices.IndexFunc(own, func(c capability.Capability) bool { return c.Name == name })
	if index < 0 {
		index, own = len(own), append(own, capability.Capability{Name: name})
	}
	own[index].Strength = strength
	next.Document.Capabilities = own
	return next
}

// WithoutIssuer returns the revision in which an issuer is no longer trusted.
func (s *Settings) WithoutIssuer(id string) Revision {
	next := s.next()
	next.Document.TrustedIssuers = slices.DeleteFunc(slices.Clone(s.Document.TrustedIssuers), func(i Issuer) bool {
		return i.ID == id
	})
	return next
}

// WithoutClient returns the revision that lacks a client.
func (s *Settings) WithoutClient(id string) Revision {
	next := s.next()
	next.Document.Clients = slices.DeleteFunc(slices.Clone(s.Document.Clients), func(c Client) bool { return c.ID == id })
	return next
}

func (s *Settings) next() Revision { return Revision{Number: s.Revision + 1, Document: s.Document} }
