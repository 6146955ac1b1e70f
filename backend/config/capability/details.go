package capability

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

// Bounds on authorization_details.
const (
	MaxDetailsBytes = 8 << 20
	MaxDetails      = 32
)

// Details are the entries of authorization_details (RFC 9396): objects whose
// type is a capability's name.
type Details []strictjson.Node

// TypeOf returns the capability that a detail asks for.
func TypeOf(detail strictjson.Node) string {
	if member, _ := detail.Member("type"); member.Kind == strictjson.String {
		return member.Text
	}
	return ""
}

// JSON returns the details as an array, or nil when there are none.
func (d Details) JSON() []byte {
	if len(d) == 0 {
		return nil
	}
	return strictjson.Node{Kind: strictjson.Array, Children: d}.JSON()
}

// ParseDetails reads authorization_details, and checks each entry against its
// capability's schema. Empty text gives no details.
func (r *Registry) ParseDetails(text string) (Details, error) {
	if text == "" {
		return nil, nil
	}
	if len(text) > MaxDetailsBytes {
		return nil, fmt.Errorf("authorization_details is larger than %d MiB", MaxDetailsBytes>>20)
	}
	tree, err := strictjson.Parse([]byte(text))
	switch {
	case err != nil:
		return nil, fmt.Errorf("authorization_details: %w", err)
	case tree.Kind != strictjson.Array:
		return nil, errors.New("authorization_details must be a JSON array")
	case len(tree.Children) > MaxDetails:
		return nil, fmt.Errorf("authorization_details has more than %d entries", MaxDetails)
	}
	for i, detail := range tree.Children {
		if err := r.checkDetail(detail); err != nil {
			return nil, fmt.Errorf("authorization_details[%d]: %w", i, err)
		}
	}
	return tree.Children, nil
}

func (r *Registry) checkDetail(detail strictjson.Node) error {
	name := TypeOf(detail)
	if name == "" {
		return errors.New("must be an object with a type")
	}
	if _, found := r.Find(name); !found {
		return fmt.Errorf(
			"the type %q is not a capability; there are %s", visible.Excerpt(name, 40), r.namesInBrief(),
		)
	}
	if err := strictjson.CheckSpellings(detail); err != nil {
		return err
	}
	return r.inputs[name].check(detail)
}

// namesInBrief leaves out the capabilities that only Assent's own commands ask for, to keep a refusal short.
func (r *Registry) namesInBrief() string {
	return strings.Join(slices.DeleteFunc(r.Names(), func(name string) bool {
		return IsConversation(name) || UsesSecret(name)
	}), ", ")
}
