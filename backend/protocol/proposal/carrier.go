package proposal

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/evidence"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

const maxContextBytes, maxActionBytes = 4 << 10, 512

// detail is a policy as an entry of authorization_details.
type detail struct {
	Type      string          `json:"type"`
	Policy    wire.Policy     `json:"policy"`
	Context   json.RawMessage `json:"context"`
	Actions   []string        `json:"actions"`
	Locations []string        `json:"locations"`
}

func policyDetails(form httpapi.Form) (found []strictjson.Node) {
	// Nearly no request has one, so its details, which can be large, are parsed only if they may.
	text := form["authorization_details"]
	if len(text) > capability.MaxDetailsBytes || !mayName(text, wire.RegoPolicy) {
		return nil
	}
	details, _ := strictjson.Parse([]byte(text)) // consent refuses what is malformed
	for _, entry := range details.Children {
		if capability.TypeOf(entry) == wire.RegoPolicy {
			found = append(found, entry)
		}
	}
	return found
}

func mayName(jsonText, word string) bool {
	return strings.Contains(jsonText, word) || strings.Contains(jsonText, `\u00`)
}

// readPolicy takes any one of the carriers. A delegation may have none.
func readPolicy(form httpapi.Form, proposed *consent.Proposal) (err error) {
	details := policyDetails(form)
	given := slices.DeleteFunc(
		[]string{"agent_operation_proposal", "requested_sub_operation", "policy_proposal"},
		func(name string) bool { return form[name] == "" },
	)
	if len(given)+len(details) > 1 {
		return httpapi.Invalid(
			"a request has one policy: in agent_operation_proposal, in policy_proposal, or in a %s detail", wire.RegoPolicy,
		)
	}
	var policy wire.Policy
	var context string
	switch proposed.Spelling = evidence.Framework; {
	case details != nil:
		given = []string{"authorization_details"}
		policy, context, err = readDetail(form, details[0], proposed)
	case len(given) == 0:
		return nil
	case given[0] == "policy_proposal":
		context, err = form["policy_context"], strictjson.UnmarshalKnown([]byte(form["policy_proposal"]), &policy)
	default:
		policy, context, proposed.Spelling = wire.Policy{
			Type: wire.PolicyRego, Content: form[given[0]],
		}, form["context"], evidence.Operation
	}
	switch {
	case err != nil:
	case policy.Type != wire.PolicyRego:
		err = errors.New("type must be rego")
	case policy.ID != "" || policy.Hash != "" || policy.Context != nil:
		err = errors.New("a policy has only type, content and entry_point")
	case policy.URI != "" || policy.Content == "":
		err = errors.New("the source must be in content, since no uri is fetched")
	default:
		proposed.Policy = &wire.Policy{Type: policy.Type, Content: policy.Content, EntryPoint: policy.EntryPoint}
		proposed.Policy.Context, err = readContext(context)
	}
	if err != nil {
		return httpapi.Invalid("%s: %v", given[0], err)
	}
	return nil
}

func readDetail(
	form httpapi.Form, entry strictjson.Node, proposed *consent.Proposal,
) (policy wire.Policy, context string, err error) {
	var read detail
	if err := strictjson.UnmarshalKnown(entry.JSON(), &read); err != nil {
		return policy, "", err
	}
	if actions, _ := entry.Member("actions"); read.Actions != nil && (len(read.Actions) == 0 || len(actions.JSON()) > maxActionBytes) {
		return policy, "", fmt.Errorf("actions must name at least one, in %d bytes at most", maxActionBytes)
	}
	if read.Locations != nil {
		if len(read.Locations) != 1 || !wire.SameResource(cmp.Or(form["resource"], read.Locations[0]), read.Locations[0]) {
			return policy, "", errors.New("locations must be the one resource that the token is for")
		}
		form["resource"] = read.Locations[0]
	}
	proposed.Actions = read.Actions
	return read.Policy, string(read.Context), nil
}

func readContext(text string) (json.RawMessage, error) {
	if text == "" {
		return nil, nil
	}
	object, err := strictjson.Parse([]byte(text))
	if err != nil || object.Kind != strictjson.Object || len(text) > maxContextBytes {
		return nil, fmt.Errorf("its context must be a JSON object of %d bytes at most", maxContextBytes)
	}
	return strictjson.Canonical(object.JSON())
}
