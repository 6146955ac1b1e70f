package strictjson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// Kind is the type of a JSON value.
type Kind string

// The kinds of JSON value.
const (
	Object  Kind = "object"
	Array   Kind = "array"
	String  Kind = "string"
	Number  Kind = "number"
	Boolean Kind = "boolean"
	Null    Kind = "null"
)

// Bounds on a tree. Those on numbers keep exact arithmetic cheap.
const (
	MaxNodes        = 10_000
	maxNumberLength = 100
	maxExponent     = 308
)

// Node is a JSON value that keeps its members' order and its numbers' digits.
type Node struct {
	Name     string `json:"name,omitempty"` // its name, if it is a member of an object
	Kind     Kind   `json:"kind"`
	Text     string `json:"text,omitempty"` // a string's content, or another scalar as written
	Children []Node `json:"children,omitempty"`
}

// Parse reads data as a tree of at most MaxNodes values.
func Parse(data []byte) (Node, error) {
	// It checks as it goes, so that a long text is refused at its first value too many.
	parser := treeParser{data: data, decoder: jsontext.NewDecoder(bytes.NewBuffer(data))}
	tree, err := parser.value()
	if err == nil {
		err = checkEnd(data, parser.decoder)
	}
	if err != nil {
		return Node{}, err
	}
	return tree, nil
}

type treeParser struct {
	data    []byte
	decoder *jsontext.Decoder
	nodes   int
}

func (p *treeParser) value() (Node, error) {
	p.nodes++
	if p.nodes > MaxNodes {
		return Node{}, errorAt(p.data, p.decoder.InputOffset(), "", fmt.Sprintf("holds more than %d values", MaxNodes))
	}
	token, err := readToken(p.data, p.decoder)
	if err != nil {
		return Node{}, err
	}
	switch token.Kind() {
	case '{':
		return p.children(Object, '}')
	case '[':
		return p.children(Array, ']')
	case '"':
		return Node{Kind: String, Text: token.String()}, nil
	case '0':
		if !modest(token.String()) {
			return Node{}, errorAt(p.data, p.decoder.InputOffset(), p.decoder.StackPointer(), "this number is out of range")
		}
		return Node{Kind: Number, Text: token.String()}, nil
	case 'n':
		return Node{Kind: Null, Text: "null"}, nil
	default:
		return Node{Kind: Boolean, Text: token.String()}, nil
	}
}

func (p *treeParser) children(kind Kind, closing jsontext.Kind) (Node, error) {
	parent := Node{Kind: kind}
	for p.decoder.PeekKind() != closing {
		var name string
		if kind == Object {
			token, err := readToken(p.data, p.decoder)
			if err != nil {
				return Node{}, err
			}
			name = token.String()
		}
		child, err := p.value()
		if err != nil {
			return Node{}, err
		}
		child.Name = name
		parent.Children = append(parent.Children, child)
	}
	_, err := readToken(p.data, p.decoder)
	return parent, err
}

func modest(number string) bool {
	if len(number) > maxNumberLength {
		return false
	}
	_, written, found := strings.Cut(strings.ToLower(number), "e")
	if !found {
		return true
	}
	exponent, err := strconv.Atoi(written)
	return err == nil && -maxExponent <= exponent && exponent <= maxExponent
}

// Member returns the member of an object that has the given name.
func (n Node) Member(name string) (Node, bool) {
	if n.Kind == Object {
		for _, child := range n.Children {
			if child.Name == name {
				return child, true
			}
		}
	}
	return Node{}, false
}

// At follows names through nested objects.
func (n Node) At(path ...string) (_ Node, found bool) {
	for _, name := range path {
		if n, found = n.Member(name); !found {
			return Node{}, false
		}
	}
	return n, true
}

// TextAt returns the Text of what At finds, which is empty if that is nothing.
func (n Node) TextAt(path ...string) string {
	found, _ := n.At(path...)
	return found.Text
}

// Value returns the node as maps, slices and scalars, with numbers as json.Number.
func (n Node) Value() any {
	switch n.Kind {
	case Object:
		members := make(map[string]any, len(n.Children))
		for _, child := range n.Children {
			members[child.Name] = child.Value()
		}
		return members
	case Array:
		items := make([]any, len(n.Children))
		for i, child := range n.Children {
			items[i] = child.Value()
		}
		return items
	case String:
		return n.Text
	case Number:
		return json.Number(n.Text)
	case Boolean:
		return n.Text == "true"
	default:
		return nil
	}
}

// JSON returns the node as compact JSON, in its own order and digits.
func (n Node) JSON() json.RawMessage {
	return n.appendTo(nil)
}

func (n Node) appendTo(out []byte) []byte {
	switch n.Kind {
	case Object:
		return append(n.appendChildren(append(out, '{')), '}')
	case Array:
		return append(n.appendChildren(append(out, '[')), ']')
	case String:
		return appendQuoted(out, n.Text)
	default:
		return append(out, n.Text...)
	}
}

func (n Node) appendChildren(out []byte) []byte {
	for i, child := range n.Children {
		if i > 0 {
			out = append(out, ',')
		}
		if n.Kind == Object {
			out = append(appendQuoted(out, child.Name), ':')
		}
		out = child.appendTo(out)
	}
	return out
}

func appendQuoted(out []byte, text string) []byte {
	// The one possible error is invalid UTF-8, which Parse has refused.
	out, _ = jsontext.AppendQuote(out, text)
	return out
}

// Equal reports whether two values are the same, in whatever order their
// members stand. Numbers are the same only if they are written the same.
func (n Node) Equal(other Node) bool {
	return reflect.DeepEqual(n.Value(), other.Value())
}

// Text returns a string value.
func Text(text string) Node { return Node{Kind: String, Text: text} }

// Texts returns an array of strings.
func Texts(texts []string) Node {
	array := Node{Kind: Array}
	for _, text := range texts {
		array.Children = append(array.Children, Text(text))
	}
	return array
}

// With returns a copy of an object in which a member has the given value.
func (n Node) With(name string, value Node) Node {
	value.Name, n.Children = name, slices.Clone(n.Children)
	if index := slices.IndexFunc(n.Children, func(member Node) bool { return member.Name == name }); index >= 0 {
		n.Children[index] = value
	} else {
		n.Children = append(n.Children, value)
	}
	return n
}

// Without returns a copy of an object that lacks the named members.
func (n Node) Without(names ...string) Node {
	n.Children = slices.DeleteFunc(slices.Clone(n.Children), func(member Node) bool {
		return slices.Contains(names, member.Name)
	})
	return n
}
