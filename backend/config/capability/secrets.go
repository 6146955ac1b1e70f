package capability

import (
	"encoding/json"

	"github.com/assent/assent/internal/secretuse"
)

// Names of the built-in capabilities with which a program uses a secret that Assent holds.
const (
	SecretAPICall      = secretuse.APICallType
	SecretSSHSignature = secretuse.SSHSignatureType
)

// UsesSecret reports whether a capability is the use of a secret that Assent holds.
func UsesSecret(name string) bool { return name == SecretAPICall || name == SecretSSHSignature }

// askerProperties are what the asker says of itself. The broker checks every other member against the real call.
const askerProperties = `
	"program": {"type": "object", "additionalProperties": false, "properties": {
		"argv": {"type": "array", "items": {"type": "string"}},
		"pid": {"type": "integer"},
		"parents": {"type": "array", "items": {"type": "string"}}
	}},
	"project": {"type": "string"}`

// The schemas are closed, so that an asker cannot send a field that the server derives for rules.
var (
	secretAPICall = Capability{
		Name: SecretAPICall, Description: "Call an API with your key", Strength: None, InputSchema: json.RawMessage(`{
		"type": "object", "required": ["secret", "method", "origin", "path"], "additionalProperties": false,
		"properties": {
			"secret": {"type": "string", "pattern": "^[a-z][a-z0-9_-]{0,31}$", "examples": ["github"]},
			"method": {"type": "string", "pattern": "^[A-Z][A-Z_-]{0,31}$", "examples": ["GET"]},
			"origin": {"type": "string", "pattern": "^https?://[^/?#@\\s]+$", "examples": ["https://api.github.com"]},
			"path": {"type": "string", "pattern": "^/[^?#\\s]*$", "examples": ["/user"]},
			"query": {"type": "string"},
			"headers": {"type": "object", "additionalProperties": {"type": "string"}},
			"body": {"type": "string"},
			"body_sha256": {"type": "string"},
			"body_bytes": {"type": "integer", "minimum": 0},
			"git": {"type": "object", "required": ["updates"], "additionalProperties": false, "properties": {
				"updates": {"type": "array", "items": {
					"type": "object", "required": ["ref", "old", "new"], "additionalProperties": false,
					"properties": {"ref": {"type": "string"}, "old": {"type": "string"}, "new": {"type": "string"}}
				}}
			}},` + askerProperties + `
		}
	}`)}
	secretSSHSignature = Capability{
		Name: SecretSSHSignature, Description: "Sign with your SSH key", Strength: None, InputSchema: json.RawMessage(`{
		"type": "object", "required": ["secret", "fingerprint", "purpose", "data_sha256"], "additionalProperties": false,
		"properties": {
			"secret": {"type": "string", "pattern": "^[a-z][a-z0-9_-]{0,31}$", "examples": ["deploy"]},
			"fingerprint": {"type": "string", "minLength": 1},
			"purpose": {"type": "string", "examples": ["login"]},
			"user": {"type": "string"},
			"host": {"type": "string"},
			"host_key": {"type": "string"},
			"forwarded": {"type": "boolean"},
			"namespace": {"type": "string"},
			"message": {"type": "string"},
			"data_sha256": {"type": "string"},` + askerProperties + `
		}
	}`)}
)
