package agent

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// ErrNoGuidance means that an answer does not say what to propose.
var ErrNoGuidance = errors.New("the answer has no rego_profile")

var (
	profileParameter = regexp.MustCompile(`\brego_profile="([A-Za-z0-9_-]+)"`)
	fieldPath        = memo.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,63}(\.[A-Za-z_][A-Za-z0-9_]{0,63}){0,7}$`)
)

// ProposalFor turns a resource server's 403 into a proposal that covers the refused request, and little else: each
// required number is at most what it was, and each other required field is the same. Wanted, which may be nil, gives
// values by dotted path in place of those that the server observed. It may read the answer's body.
func (a *Agent) ProposalFor(refusal *http.Response, wanted map[string]any) (Proposal, error) {
	profile, err := profileOf(refusal)
	if err != nil {
		return Proposal{}, err
	}
	asked := refusal.Request.URL
	origin := asked.Scheme + "://" + asked.Host
	if profile.Resource == "" {
		profile.Resource = origin
	}
	// A server may ask for a token for itself, from the owner's Assent, and no other.
	named, err := url.Parse(profile.Resource)
	namesItself := err == nil && wire.SameResource(named.Scheme+"://"+named.Host, origin)
	namesOurIssuer := profile.AuthServer == a.server.Issuer
	if !namesItself || !namesOurIssuer {
		return Proposal{}, fmt.Errorf(
			"%w: the guidance names another resource or another authorization server", ErrWrongServer,
		)
	}
	policy, err := policyFor(profile.Constraints, wanted)
	if err != nil {
		return Proposal{}, fmt.Errorf("%w: the guidance: %w", ErrInvalid, err)
	}
	return Proposal{Policy: policy, Resource: profile.Resource, Scopes: profile.Scopes}, nil
}

func profileOf(refusal *http.Response) (wire.RegoProfile, error) {
	const maxGuidance = 64 << 10
	var guidance wire.Guidance
	if refusal.StatusCode != http.StatusForbidden || refusal.Request == nil {
		return guidance.Profile, ErrNoGuidance
	}
	var text []byte
	var target any = &guidance
	var err error
	if found := profileParameter.FindStringSubmatch(strings.Join(refusal.Header.Values("WWW-Authenticate"), ", ")); found != nil {
		text, err = base64.RawURLEncoding.DecodeString(found[1])
		target = &guidance.Profile
	} else {
		text, err = io.ReadAll(io.LimitReader(refusal.Body, maxGuidance))
	}
	if err != nil || strictjson.Unmarshal(text, target) != nil || guidance.Profile.AuthServer == "" {
		return wire.RegoProfile{}, ErrNoGuidance
	}
	return guidance.Profile, nil
}

func policyFor(fields map[string]wire.InputField, wanted map[string]any) (string, error) {
	var conditions []string
	for path := range wanted {
		if _, known := fields[path]; !known {
			return "", fmt.Errorf("it has no field %q", path)
		}
	}
	for _, path := range slices.Sorted(maps.Keys(fields)) {
		field := fields[path]
		value, isWanted := wanted[path]
		if !field.Required && !isWanted {
			continue
		}
		if isWanted {
			var err error
			if field.Observed, err = json.Marshal(value); err != nil {
				return "", err
			}
		}
		condition, err := conditionOn(path, field)
		if err != nil {
			return "", fmt.Errorf("the field %q %w", path, err)
		}
		conditions = append(conditions, condition)
	}
	if conditions == nil {
		return "", errors.New("it requires no field, and a policy with none would allow everything")
	}
	return "package agent\n\nallow if {\n\t" + strings.Join(conditions, "\n\t") + "\n}\n", nil
}

// conditionOn writes names and values as JSON, which Rego reads the same, so
// that a server cannot put code into the policy.
func conditionOn(path string, field wire.InputField) (string, error) {
	if !fieldPath.MatchString(path) {
		return "", errors.New("is no dotted path")
	}
	value, err := strictjson.Parse(field.Observed)
	kinds := map[string]strictjson.Kind{
		"number": strictjson.Number, "integer": strictjson.Number, "string": strictjson.String, "boolean": strictjson.Boolean,
	}
	switch {
	case err != nil || value.Kind != kinds[field.Type]:
		return "", fmt.Errorf("needs a value of the type %q", field.Type)
	case field.Enum != nil && !slices.Contains(field.Enum, value.Text):
		return "", errors.New("needs one of its enum's values")
	}
	operator := " == "
	if value.Kind == strictjson.Number {
		operator = " <= "
	}
	return `input["` + strings.ReplaceAll(path, ".", `"]["`) + `"]` + operator + string(value.JSON()), nil
}
