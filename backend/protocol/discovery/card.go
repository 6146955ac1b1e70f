package discovery

import (
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/version"
	"github.com/assent/assent/sdk/wire"
)

// ServeAgentCard serves the informational A2A card of PACT section 10.4. It
// leads to the agent configuration; this server takes no A2A messages.
func (d *Documents) ServeAgentCard(w http.ResponseWriter, _ *http.Request) error {
	type object = map[string]any
	skills := []object{}
	for _, each := range d.Settings.Get().Capabilities.All() {
		skills = append(skills, object{
			"id": each.Name, "name": each.Name, "description": each.Description, "tags": []any{each.Strength},
		})
	}
	return httpapi.OK(w, object{
		"protocolVersion":    "0.3.0",
		"name":               "Assent",
		"description":        "Asks its owner to approve what agents do. It is reached by PACT over CIBA, not by A2A messages.",
		"url":                d.Issuer,
		"version":            version.Number,
		"defaultInputModes":  []string{httpapi.JSONType},
		"defaultOutputModes": []string{httpapi.JSONType},
		"skills":             skills,
		"securitySchemes": object{
			"assent": object{"type": "openIdConnect", "openIdConnectUrl": d.Issuer + wire.OpenIDConfigurationPath},
		},
		"capabilities": object{"extensions": []object{{
			"uri": "urn:assent:a2a:pact", "required": true,
			"params": object{"agent_configuration": d.Issuer + wire.AgentConfigurationPath},
		}}},
	})
}
