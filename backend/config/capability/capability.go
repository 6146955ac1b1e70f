// Package capability is the registry of named actions (PACT section 5.1), and
// the reading of a request's scopes and details as capabilities.
//
// The settings hold the Registry. Consent calls ParseScopes and Registry.ParseDetails on a request,
// and then Registry.Needed for the capabilities that it takes.
package capability

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/sdk/wire"
)

// Strength is the least that the owner must do to approve.
type Strength string

// The strengths, weakest first.
const (
	None      Strength = "none"      // a rule may approve
	Session   Strength = "session"   // a click
	Biometric Strength = "biometric" // a user-verified passkey assertion
)

var strengths = []Strength{None, Session, Biometric}

// Valid reports whether s is one of the three strengths.
func (s Strength) Valid() bool { return slices.Contains(strengths, s) }

// Max returns the stronger of two strengths.
func Max(a, b Strength) Strength {
	if slices.Index(strengths, b) > slices.Index(strengths, a) {
		return b
	}
	return a
}

// Names of the built-in capabilities.
const (
	Purchase        = "purchase"
	ReadProfile     = "read_profile"
	CheckCompliance = "check_compliance"
	RequestApproval = "request_approval"
	RunCommand      = "run_command"
	ToolCall        = "tool_call"
)

// Capability is an action that an agent can ask for.
type Capability struct {
	Name         string          `json:"name"`
	Description  string          `json:"description"`
	Strength     Strength        `json:"approval_strength"`
	InputSchema  json.RawMessage `json:"input_schema,omitempty"`
	OutputSchema json.RawMessage `json:"output_schema,omitempty"`
}

var builtIn = []Capability{
	{Name: Purchase, Description: "Make a purchase", Strength: Biometric, InputSchema: json.RawMessage(`{
		"type": "object",
		"required": ["amount"],
		"examples": [{"merchant": "Shop", "amount": {"value": "29.99", "currency": "EUR"}}],
		"properties": {
			"merchant": {"type": "string"},
			"item": {"type": "string"},
			"amount": {
				"type": "object",
				"required": ["value", "currency"],
				"examples": [{"value": "29.99", "currency": "EUR"}],
				"properties": {
					"value": {
						"type": ["string", "number"], "pattern": "^[0-9]{1,18}(\\.[0-9]{1,18})?$", "minimum": 0,
						"examples": ["29.99"]
					},
					"currency": {"type": "string", "pattern": "^[A-Z0-9]{3,10}$", "examples": ["EUR"]}
				}
			}
		}
	}`)},
	{Name: ReadProfile, Description: "Read your personal details", Strength: Session},
	{Name: CheckCompliance, Description: "Check a yes-or-no fact about you", Strength: None},
	{Name: RequestApproval, Description: "Go ahead with a task", Strength: Session},
	{Name: RunCommand, Description: "Run a command", Strength: None},
	{Name: ToolCall, Description: "Use a tool", Strength: None},
	{Name: wire.RegoPolicy, Description: "Act within a policy", Strength: Session},
	answerQuestions,
	reviewPlan,
	secretAPICall,
	secretSSHSignature,
}

// StartsBelowBiometric reports whether a capability is a built-in one that needs no passkey until the owner says so.
func StartsBelowBiometric(name string) bool {
	index := slices.IndexFunc(builtIn, named(name))
	return index >= 0 && builtIn[index].Strength != Biometric
}

var namePattern = memo.MustCompile(`^[a-z][a-z0-9_]{0,63}$`)

// Registry holds the built-in capabilities and the owner's. It does not change once made.
type Registry struct {
	all    []Capability
	inputs map[string]*schema
}

// NewRegistry adds the owner's capabilities to the built-in ones. One with a
// built-in name replaces the members that it sets. An error starts with its place in own.
func NewRegistry(own []Capability) (*Registry, error) {
	registry := &Registry{all: slices.Clone(builtIn), inputs: map[string]*schema{}}
	for _, capability := range builtIn {
		if err := registry.compile(capability); err != nil {
			return nil, err
		}
	}
	for i, capability := range own {
		if slices.IndexFunc(own, named(capability.Name)) != i {
			return nil, fmt.Errorf("[%d].name: %q is defined twice", i, capability.Name)
		}
		if err := registry.add(capability); err != nil {
			return nil, fmt.Errorf("[%d].%w", i, err)
		}
	}
	return registry, nil
}

func (r *Registry) add(capability Capability) error {
	if index := slices.IndexFunc(r.all, named(capability.Name)); index >= 0 {
		capability = capability.over(r.all[index])
		r.all[index] = capability
	} else {
		r.all = append(r.all, capability)
	}
	switch {
	case !namePattern.MatchString(capability.Name):
		return fmt.Errorf("name: %.80q must be snake_case, such as leave_tip", capability.Name)
	case reservedName(capability.Name):
		return fmt.Errorf("name: %q is reserved; choose another", capability.Name)
	case capability.Description == "":
		return fmt.Errorf("description: is required; the card shows it, so say what %s does", capability.Name)
	case strings.ContainsFunc(capability.Description, unicode.IsControl):
		return errors.New("description: must be one line of printable text, since it is a card's title")
	case !capability.Strength.Valid():
		return fmt.Errorf("approval_strength: %.80q must be none, session or biometric", capability.Strength)
	case IsConversation(capability.Name) && capability.Strength == None:
		return fmt.Errorf("approval_strength: must be session or biometric, since no rule can answer %s", capability.Name)
	}
	return r.compile(capability)
}

func (r *Registry) compile(capability Capability) (err error) {
	if r.inputs[capability.Name], err = compileSchema(capability.InputSchema); err != nil {
		return fmt.Errorf("input_schema: %w", err)
	}
	if _, err := compileSchema(capability.OutputSchema); err != nil {
		return fmt.Errorf("output_schema: %w", err)
	}
	return nil
}

func (c Capability) over(base Capability) Capability {
	// An owner may have defined this name before it was built in. The card and the rules rely on Assent's definition.
	if UsesSecret(base.Name) {
		c = Capability{Name: c.Name, Strength: c.Strength}
	}
	if c.Description == "" {
		c.Description = base.Description
	}
	if c.Strength == "" {
		c.Strength = base.Strength
	}
	if c.InputSchema == nil {
		c.InputSchema = base.InputSchema
	}
	return c
}

func named(name string) func(Capability) bool {
	return func(c Capability) bool { return c.Name == name }
}

// All returns every capability, the built-in ones first.
func (r *Registry) All() []Capability { return slices.Clone(r.all) }

// Names returns the name of every capability.
func (r *Registry) Names() []string {
	names := make([]string, len(r.all))
	for i, capability := range r.all {
		names[i] = capability.Name
	}
	return names
}

// Find returns the capability with the given name.
func (r *Registry) Find(name string) (Capability, bool) {
	if index := slices.IndexFunc(r.all, named(name)); index >= 0 {
		return r.all[index], true
	}
	return Capability{}, false
}
