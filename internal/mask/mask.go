// Package mask hides keys and passwords in text that is kept or exported.
//
// Pass a command, a URL or a message through [Text], and a tool's input through [Value]. A secret is
// known by its name (API_KEY=…), its place (mysql -p…) or its shape (ghp_…), and never by looking
// random, so hashes and paths stay readable. One that has none of these marks is not found.
//
// Never mask what the owner is asked to approve: they must see all of that.
package mask

import (
	"slices"
	"strings"

	"github.com/assent/assent/internal/strictjson"
)

// Mark stands in place of a secret, whatever its length.
const Mark = "•••"

// Text returns text with each secret replaced by [Mark]. It takes linear time, and copies the text only if it has a secret.
func Text(text string) string {
	s := scanner{text: text}
	for s.at < len(text) {
		if isWordByte(text[s.at]) {
			s.readWord()
		} else {
			s.readPunctuation()
		}
	}
	return s.masked()
}

// Value returns a copy of a JSON value with its secret members, and the secrets in its strings, replaced.
func Value(value strictjson.Node) strictjson.Node {
	if value.Kind == strictjson.String {
		value.Text = Text(value.Text)
	}
	isSecretPair := slices.ContainsFunc(value.Children, func(member strictjson.Node) bool { // as in {"name": "TOKEN", "value": "…"}
		isLabel := strings.EqualFold(member.Name, "name") || strings.EqualFold(member.Name, "key")
		return isLabel && secrecyOf(member.Text) == certain
	})
	original := value.Children
	value.Children = slices.Clone(original)
	for i, child := range original {
		followsFlag := i > 0 && value.Kind == strictjson.Array && isSecretFlag(original[i-1].Text)
		isPairedValue := isSecretPair && strings.EqualFold(child.Name, "value")
		isNamed := child.Kind != strictjson.Boolean && secrecyOf(child.Name).hides(child.Text)
		if followsFlag || isPairedValue || isNamed {
			value.Children[i] = strictjson.Node{Name: child.Name, Kind: strictjson.String, Text: Mark}
		} else {
			value.Children[i] = Value(child)
		}
	}
	return value
}

// span is a part of a text, from its first byte up to its end.
type span struct{ from, to int }

func (s *scanner) masked() string {
	if len(s.secrets) == 0 {
		return s.text
	}
	slices.SortFunc(s.secrets, func(one, other span) int { return one.from - other.from })
	var out strings.Builder
	copied := 0
	for _, secret := range s.secrets {
		if secret.from >= copied {
			out.WriteString(s.text[copied:secret.from] + Mark)
		}
		copied = max(copied, secret.to)
	}
	return out.String() + s.text[copied:]
}
