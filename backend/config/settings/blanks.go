package settings

import (
	"fmt"

	"github.com/assent/assent/internal/strictjson"
)

// bounds are the members that allow more when they are left out. A blank one, as a template
// with an unset variable leaves it, would decode like one that is missing, and so lift the bound unseen.
var bounds = []struct{ list, member, advice string }{
	{
		"default_policies", "expires_at",
		`give a time such as "2030-01-31T18:00:00Z", or leave it out for a rule that never ends`,
	},
	{"actors", "client_id", "name a client, or leave it out to let any client present this actor"},
}

func checkBlanks(data []byte) error {
	document, err := strictjson.Parse(data)
	if err != nil {
		return err
	}
	for _, bound := range bounds {
		list, _ := document.Member(bound.list)
		for i, item := range list.Children {
			if value, _ := item.Member(bound.member); value.Kind == strictjson.String && value.Text == "" {
				return fmt.Errorf("%s[%d].%s: is empty; %s", bound.list, i, bound.member, bound.advice)
			}
		}
	}
	return nil
}
