package settings

import "fmt"

// bound is a member that allows more when it is left out. A blank one, as a template
// with an unset variable leaves it, would decode like one that is missing, and so lift the bound unseen.
type bound struct {
	key, member, advice string
	// unless names the members that settle the matter in its place.
	unless []string
}

var bounds = []bound{
	{key: "owner", member: "user_code", advice: "give a code, or leave it out to ask for none"},
	{
		key: "default_policies", member: "expires_at",
		advice: `give a time such as "2030-01-31T18:00:00Z", or leave it out for a rule that never ends`,
	},
	{
		key: "clients", member: "client_secret", unless: []string{"token_endpoint_auth_method", "jwks"},
		advice: "give a secret, or leave it out to let anyone use this client's id",
	},
	{key: "clients", member: "scope", advice: `give scopes such as "openid email", or leave it out to allow any`},
	{key: "resources", member: "account", advice: "give your account id there, or leave it out"},
	{
		key: "trusted_issuers", member: "trust_domain",
		advice: `give a domain such as "agents.example", or leave it out to let this issuer vouch for any actor`,
	},
	{key: "actors", member: "client_id", advice: "name a client, or leave it out to let any client present this actor"},
}

func checkBlanks(document map[string]any) error {
	for _, each := range bounds {
		if each.isBlankIn(document[each.key]) {
			return fmt.Errorf("%s.%s: is empty; %s", each.key, each.member, each.advice)
		}
		items, _ := document[each.key].([]any)
		for i, item := range items {
			if each.isBlankIn(item) {
				return fmt.Errorf("%s[%d].%s: is empty; %s", each.key, i, each.member, each.advice)
			}
		}
	}
	return nil
}

func (b bound) isBlankIn(value any) bool {
	object, _ := value.(map[string]any)
	for _, name := range b.unless {
		if other := object[name]; other != nil && other != "" {
			return false
		}
	}
	return object[b.member] == ""
}
