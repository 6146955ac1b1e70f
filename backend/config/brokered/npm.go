package brokered

import (
	"net/http"
	"slices"

	"github.com/assent/assent/internal/strictjson"
)

// auditPaths are where npm posts a project's packages, to learn of their advisories.
var auditPaths = []string{"/-/npm/v1/security/advisories/bulk", "/-/npm/v1/security/audits/quick"}

// isNPMAudit reports whether a call is npm's audit, which only reads although it is a POST.
func (c call) isNPMAudit() bool {
	isToAudit := c.method == http.MethodPost && slices.Contains(auditPaths, c.path) && c.query == ""
	if !isToAudit || c.contentType() != "application/json" {
		return false
	}
	// A server that ignores the path must find no order in the body, such as JSON-RPC's method.
	mayBeOrder := func(member strictjson.Node) bool {
		isCollection := member.Kind == strictjson.Array || member.Kind == strictjson.Object
		return !isCollection && member.Name != "name" && member.Name != "version"
	}
	body, err := strictjson.Parse([]byte(c.body))
	return err == nil && body.Kind == strictjson.Object && !slices.ContainsFunc(body.Children, mayBeOrder)
}
