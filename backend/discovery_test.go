package backend_test

import (
	"net/http"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
)

type (
	object = kit.Object
	header = kit.Header
)

func TestDiscoveryListsOnlyWhatWorks(t *testing.T) {
	s := kit.Real(t)
	metadata := s.Get("/.well-known/openid-configuration").OK().Has(t, object{
		"issuer": s.URL, "assent_dev": nil, "client_id_metadata_document_supported": nil, "code_challenge_methods_supported": []string{"S256"},
		"backchannel_authentication_endpoint":        s.URL + kit.BackchannelPath,
		"backchannel_token_delivery_modes_supported": []string{"poll", "ping"},
	})
	s.Get("/.well-known/oauth-authorization-server").OK().Has(t, metadata)
	agents := s.Get("/.well-known/agent-configuration")
	if got := agents.Header.Get("Cache-Control"); got != "public, max-age=3600" {
		t.Errorf("Cache-Control = %q", got)
	}
	agents.OK().Has(t, object{
		"approval_page_url_template":                  s.URL + "/approve/{auth_req_id}",
		"supported_features.bootstrap_token_exchange": true,
		"supported_features.delegation_chains":        true,
		"bootstrap_token_exchange.token_use":          "agent_bootstrap",
		"bootstrap_token_exchange.audience":           s.URL,
	})

	s.Get("/.well-known/agent-card.json").OK().Has(t, object{
		"capabilities.extensions.0.params.agent_configuration": s.URL + "/.well-known/agent-configuration", "skills.0.id": "purchase",
	})

	for _, document := range []object{metadata, agents.OK()} {
		for name := range document {
			if strings.HasSuffix(name, "_endpoint") && s.Get(strings.TrimPrefix(document.Text(name), s.URL)).Status == http.StatusNotFound {
				t.Errorf("%s is listed and not served", name)
			}
		}
	}
	client := s.Register(nil)
	for _, grantType := range metadata["grant_types_supported"].([]any) {
		if client.Post(kit.TokenPath, object{"grant_type": grantType}).Object()["error"] == "unsupported_grant_type" {
			t.Errorf("%s is listed and not served", grantType)
		}
	}
	client.Post(kit.TokenPath, object{"grant_type": "password"}).Refused(400, "unsupported_grant_type", "must be one of")
}

func TestKeysArePublicAndSurviveARestart(t *testing.T) {
	s := kit.Real(t)
	before := s.Get(kit.JWKSPath).Body
	if keys := kit.Must(jose.ParseKeySet(before)); len(keys) != 3 { // which refuses private members
		t.Errorf("%d keys, want one for each algorithm", len(keys))
	}
	s.Restart()
	if after := s.Get(kit.JWKSPath).Body; string(after) != string(before) {
		t.Error("the keys changed")
	}
}

func TestCapabilityRegistry(t *testing.T) {
	s := kit.Dev(t, `{"capabilities": [
		{"name": "tip", "description": "Leave a tip", "approval_strength": "none"},
		{"name": "run_command", "approval_strength": "biometric"}]}`)
	var all []object
	s.Get(kit.CapabilitiesPath).Decode(&all)
	strengths := object{}
	for _, capability := range all {
		strengths[capability.Text("name")] = capability["approval_strength"]
	}
	strengths.Has(t, object{
		"purchase": "biometric", "read_profile": "session", "request_approval": "session",
		"check_compliance": "none", "tool_call": "none", "run_command": "biometric", "tip": "none",
	})
	s.Get(kit.CapabilitiesPath+"/purchase").OK().Has(t, object{"input_schema.required": []string{"amount"}})
	s.Get(kit.CapabilitiesPath+"/fly").Refused(404, "not_found", "fly")
}

func TestBadHTTPGetsAClearRefusal(t *testing.T) {
	s := kit.Real(t)
	form, json := header{"Content-Type": "application/x-www-form-urlencoded"}, header{"Content-Type": "application/json"}
	post := func(path, body string, headers ...header) kit.Response { return s.Do("POST", path, body, headers...) }

	s.Get("/nowhere").Refused(404, "not_found", "/nowhere")
	s.Get(kit.TokenPath).Refused(405, "invalid_request", "takes POST")
	post(kit.TokenPath, "{}", json).Refused(400, "invalid_request", "Content-Type must be")
	post(kit.TokenPath, "a=%zz", form).Refused(400, "invalid_request", "not form-encoded")
	post(kit.TokenPath, "scope=a&scope=b", form).Refused(400, "invalid_request", "scope is given more than once")
	post(kit.TokenPath, "scope=%ff", form).Refused(400, "invalid_request", "not UTF-8")
	post(kit.WithdrawPath, strings.Repeat("a", 64<<10+1), form).Refused(413, "invalid_request", "larger than 64 KiB")
	post(kit.RegisterPath, strings.Repeat("[", 33), json).Refused(400, "invalid_client_metadata", "deeper than 32")
	post(kit.TokenPath, "client_id=%22%0d%0aX:%20%E2%80%AE", form).Refused(401, "invalid_client", "no client '??X: ?")
	s.Get(kit.JWKSPath, header{"X-Long": strings.Repeat("a", 40<<10)}).Want(http.StatusRequestHeaderFieldsTooLarge)
}
