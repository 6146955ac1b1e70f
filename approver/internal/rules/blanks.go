package rules

import (
	"slices"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/strictjson"
)

// refuseBlankLimit looks at the body as it was written, since decoded terms cannot tell a blank amount from none.
func refuseBlankLimit(c *call.Call) error {
	body, _ := strictjson.Parse(c.JSON) // decoding refuses what cannot be read
	if hasBlankLimit(body) {
		return httpapi.Invalid("daily_limit_amount: is empty; give a decimal such as 12.50, or leave it out for no limit")
	}
	return nil
}

func hasBlankLimit(node strictjson.Node) bool {
	isBlankLimit := node.Name == "daily_limit_amount" && node.Kind == strictjson.String && node.Text == ""
	return isBlankLimit || slices.ContainsFunc(node.Children, hasBlankLimit)
}
