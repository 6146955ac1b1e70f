package hook

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"github.com/tailscale/hujson"
)

// Edits of a JSON tree that keep its comments, and leave no comma behind.

func memberOf(container hujson.ValueTrimmed, name string) hujson.Value {
	if object, ok := container.(*hujson.Object); ok {
		for _, member := range object.Members {
			if literal, ok := member.Name.Value.(hujson.Literal); ok && literal.String() == name {
				return member.Value
			}
		}
	}
	return hujson.Value{}
}

func newLine(depth int) hujson.Extra { return hujson.Extra("\n" + strings.Repeat("  ", depth)) }

func hasComment(extra hujson.Extra) bool { return len(bytes.TrimSpace(extra)) > 0 }

func ensureMember(object *hujson.Object, depth int, name string, empty hujson.ValueTrimmed) hujson.ValueTrimmed {
	if existing := memberOf(object, name).Value; existing != nil {
		return existing
	}
	addMember(object, depth, name, empty)
	return empty
}

func textOf(object hujson.Value, name string) string {
	if literal, ok := memberOf(object.Value, name).Value.(hujson.Literal); ok && literal.Kind() == '"' {
		return literal.String()
	}
	return ""
}

// openLine returns what goes before a new last item. A comment at the
// container's end stays with the item that it followed.
func openLine(end *hujson.Extra, isEmpty bool, depth int) hujson.Extra {
	var comment hujson.Extra
	if hasComment(*end) {
		comment = *end
	}
	if comment != nil || isEmpty && len(*end) == 0 {
		*end = newLine(depth - 1)
	}
	return join(comment, newLine(depth))
}

func join(first, second hujson.Extra) hujson.Extra {
	if bytes.HasPrefix(bytes.TrimPrefix(second, []byte("\r")), []byte("\n")) {
		first = bytes.TrimRight(first, " \t\r\n")
	}
	return slices.Concat(first, second)
}

func addMember(object *hujson.Object, depth int, name string, value hujson.ValueTrimmed) {
	object.Members = append(object.Members, hujson.ObjectMember{
		Name: hujson.Value{
			BeforeExtra: openLine(&object.AfterExtra, len(object.Members) == 0, depth), Value: hujson.String(name),
		},
		Value: hujson.Value{BeforeExtra: hujson.Extra(" "), Value: value},
	})
}

func addElement(array *hujson.Array, depth int, element any) error {
	encoded, err := json.MarshalIndent(element, string(newLine(depth)[1:]), "  ")
	if err != nil {
		return err
	}
	value, err := hujson.Parse(encoded)
	value.BeforeExtra, value.AfterExtra = openLine(&array.AfterExtra, len(array.Elements) == 0, depth), nil
	array.Elements = append(array.Elements, value)
	return err
}

func removeMembers(object *hujson.Object, matches func(hujson.ObjectMember) bool) {
	object.Members = removeItems(object.Members, &object.AfterExtra, matches, func(member *hujson.ObjectMember) (_, _ *hujson.Extra) {
		return &member.Name.BeforeExtra, &member.Value.AfterExtra
	})
}

func removeElements(array *hujson.Array, matches func(hujson.Value) bool) {
	array.Elements = removeItems(array.Elements, &array.AfterExtra, matches, func(element *hujson.Value) (_, _ *hujson.Extra) {
		return &element.BeforeExtra, &element.AfterExtra
	})
}

// removeItems hands the comments around each item that goes to whatever follows it.
func removeItems[T any](
	items []T, end *hujson.Extra, matches func(T) bool, around func(*T) (before, after *hujson.Extra),
) (kept []T) {
	var carried hujson.Extra
	var lastGoes bool
	for _, item := range items {
		before, after := around(&item)
		if lastGoes = matches(item); !lastGoes {
			*before, carried = join(carried, *before), nil
			kept = append(kept, item)
		} else if own := slices.Concat(*before, *after); hasComment(own) {
			carried = join(carried, own)
		}
	}
	if lastGoes && len(kept) > 0 {
		_, after := around(&kept[len(kept)-1])
		carried, *after = join(*after, carried), nil // with anything there, the tree prints a comma
	}
	*end = join(carried, *end)
	return kept
}
