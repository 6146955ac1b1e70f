package capability

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/assent/assent/internal/strictjson"
)

// schema checks the inputs of one capability. A nil schema accepts any.
type schema struct {
	compiled *jsonschema.Schema
}

func compileSchema(source json.RawMessage) (*schema, error) {
	if source == nil {
		return nil, nil
	}
	tree, err := strictjson.Parse(source)
	if err != nil {
		return nil, err
	}
	const location = "urn:assent:schema"
	compiler := jsonschema.NewCompiler()
	compiler.UseLoader(jsonschema.SchemeURLLoader{}) // a $ref reaches neither files nor the network
	if err := compiler.AddResource(location, tree.Value()); err != nil {
		return nil, err
	}
	compiled, err := compiler.Compile(location)
	if invalid, ok := errors.AsType[*jsonschema.SchemaValidationError](err); ok {
		err = firstFault(invalid.Err)
	}
	if err != nil {
		return nil, fmt.Errorf("is not a usable JSON Schema: %w", err)
	}
	return &schema{compiled}, nil
}

// check validates a detail. Its type member names the capability and is no
// input, so it is left out unless the schema speaks of it.
func (s *schema) check(detail strictjson.Node) error {
	if s == nil {
		return nil
	}
	if s.compiled.Properties["type"] == nil && !slices.Contains(s.compiled.Required, "type") {
		detail = detail.Without("type")
	}
	return firstFault(s.compiled.Validate(detail.Value()))
}

// firstFault reduces a tree of validation errors to one line.
func firstFault(err error) error {
	fault, ok := errors.AsType[*jsonschema.ValidationError](err)
	if !ok {
		return err
	}
	for len(fault.Causes) > 0 {
		fault = fault.Causes[0]
	}
	cause := fault.BasicOutput().Error.String()
	if len(fault.InstanceLocation) == 0 {
		return errors.New(cause)
	}
	return fmt.Errorf("%s: %s", strings.Join(fault.InstanceLocation, "."), cause)
}
