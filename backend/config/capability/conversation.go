package capability

import (
	"encoding/json"

	"github.com/assent/assent/sdk/wire"
)

// The schemas take no member that the card would not show.
var (
	answerQuestions = Capability{Name: wire.DetailQuestions, Description: "Answer a question", Strength: Session, InputSchema: json.RawMessage(`{
		"type": "object", "required": ["questions"], "additionalProperties": false,
		"properties": {
			"project": {"type": "string"},
			"about": {"type": "object", "additionalProperties": false, "properties": {"session": {"type": "string"}, "subagent": {"type": "string"}}},
			"questions": {"type": "array", "minItems": 1, "maxItems": 8, "items": {
				"type": "object", "required": ["question"], "additionalProperties": false,
				"properties": {
					"question": {"type": "string", "minLength": 1},
					"header": {"type": "string"},
					"multiple": {"type": "boolean"},
					"options": {"type": "array", "maxItems": 16, "items": {
						"type": "object", "required": ["label"], "additionalProperties": false,
						"properties": {
							"label": {"type": "string", "minLength": 1, "maxLength": 512},
							"description": {"type": "string"},
							"preview": {"type": "string"}
						}
					}}
				}
			}}
		}
	}`)}
	reviewPlan = Capability{Name: wire.DetailPlan, Description: "Review a plan", Strength: Session, InputSchema: json.RawMessage(`{
		"type": "object", "required": ["plan"], "additionalProperties": false,
		"properties": {
			"project": {"type": "string"},
			"about": {"type": "object", "additionalProperties": false, "properties": {"session": {"type": "string"}, "subagent": {"type": "string"}}},
			"plan": {"type": "string", "minLength": 1, "maxLength": 200000}
		}
	}`)}
)

// IsConversation reports whether a capability is an agent's question or plan, which no rule may approve.
func IsConversation(name string) bool { return name == wire.DetailQuestions || name == wire.DetailPlan }
