package capability

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/santhosh-tekuri/jsonschema/v6/kind"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

// explainFault reduces a tree of validation errors to one short line, with the schema's own example if it has one.
func explainFault(err error, schema strictjson.Node) error {
	fault, ok := errors.AsType[*jsonschema.ValidationError](err)
	if !ok {
		return err
	}
	for len(fault.Causes) > 0 {
		fault = fault.Causes[0]
	}
	const longestCause, longestValue, longestExample = 120, 40, 100
	cause := visible.Excerpt(fault.BasicOutput().Error.String(), longestCause)
	examples, _ := partAt(schema, fault.SchemaURL).Member("examples")
	if mismatch, isPattern := fault.ErrorKind.(*kind.Pattern); isPattern {
		cause = "'" + visible.Excerpt(mismatch.Got, longestValue) + "' has the wrong form"
		if len(examples.Children) == 0 {
			cause += "; see the pattern in the capability's input_schema"
		}
	}
	if len(examples.Children) > 0 {
		cause += "; a right one is " + visible.Excerpt(string(examples.Children[0].JSON()), longestExample)
	}
	if len(fault.InstanceLocation) == 0 {
		return errors.New(cause)
	}
	return fmt.Errorf("%s: %s", strictjson.Place(slices.Values(fault.InstanceLocation)), cause)
}

// partAt returns the part of a schema that an address's fragment points to, or the zero Node.
func partAt(schema strictjson.Node, address string) strictjson.Node {
	_, fragment, _ := strings.Cut(address, "#")
	pointer, err := url.PathUnescape(fragment)
	if err != nil {
		return strictjson.Node{}
	}
	for token := range jsontext.Pointer(pointer).Tokens() {
		index, err := strconv.Atoi(token)
		isElement := schema.Kind == strictjson.Array && err == nil && 0 <= index && index < len(schema.Children)
		if isElement {
			schema = schema.Children[index]
		} else {
			schema, _ = schema.Member(token)
		}
	}
	return schema
}
