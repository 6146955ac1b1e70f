package rule

import (
	"reflect"
	"slices"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/mask"
	"github.com/assent/assent/internal/strictjson"
)

// Masked returns terms that are only for putting into words, with keys and passwords masked.
func (t Terms) Masked() Terms {
	t.Constraints = slices.Clone(t.Constraints)
	for i, c := range t.Constraints {
		operand, err := c.operand()
		isName := c.Field == fieldSecret && capability.UsesSecret(t.Capability)
		if err != nil || isName {
			continue
		}
		masked := operand
		if c.Operator == In || c.Operator == NotIn {
			masked.Children = nil
			for _, value := range operand.Children {
				masked.Children = append(masked.Children, MaskedValue(c.Field, value))
			}
		} else {
			masked = MaskedValue(c.Field, operand)
		}
		if !reflect.DeepEqual(masked, operand) {
			t.Constraints[i].Value = string(masked.JSON())
		}
	}
	return t
}

// MaskedValue returns the value of a detail's member, with no name, and with keys and passwords masked.
func MaskedValue(field string, value strictjson.Node) strictjson.Node {
	value.Name = ""
	if field == "argv" || field == "server" { // whose secrets are known by the words around them
		line := CommandLine(value)
		if masked := mask.Text(line); masked != line {
			return strictjson.Text(masked)
		}
		return value
	}
	value.Name = field
	value = mask.Value(strictjson.Node{Kind: strictjson.Object, Children: []strictjson.Node{value}}).Children[0]
	value.Name = ""
	return value
}

// HasSecret reports whether the terms hold a key or a password.
func (t Terms) HasSecret() bool { return !slices.Equal(t.Constraints, t.Masked().Constraints) }
