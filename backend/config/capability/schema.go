package capability

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/assent/assent/internal/strictjson"
)

// schema checks the inputs of one capability. A nil schema accepts any.
type schema struct {
	compiled *jsonschema.Schema
	source   strictjson.Node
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
		err = explainFault(invalid.Err, strictjson.Node{})
	}
	if err != nil {
		return nil, fmt.Errorf("is not a usable JSON Schema: %w", err)
	}
	return &schema{compiled, tree}, nil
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
	return explainFault(s.compiled.Validate(detail.Value()), s.source)
}
