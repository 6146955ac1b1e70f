package rule

import (
	"slices"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

// NearMiss says why terms do not cover an action, if they were plainly meant for the like of it.
// For terms that are about something else it returns nothing, since their miss would only mislead.
func (t Terms) NearMiss(action Action) string {
	if action.Gated != nil {
		return t.missPlace(action)
	}
	if action.Brokered != nil {
		return t.nearMissUse(action)
	}
	failing := slices.DeleteFunc(slices.Clone(t.Constraints), func(c Constraint) bool {
		return c.Test(action.Detail) == Holds
	})
	switch {
	case len(failing) == 0: // only something beside the constraints differs
	case len(failing) > 1:
		return ""
	case failing[0].isExceededBy(action.Detail): // the same thing in another size
	case len(t.Constraints) < 3: // too little is the same
		return ""
	}
	return t.Miss(action)
}

// isExceededBy reports whether a detail has a number beyond the constraint's bound.
func (c Constraint) isExceededBy(detail strictjson.Node) bool {
	isBound := c.Operator == Max || c.Operator == Min
	value, found := lookUp(detail, c.Field)
	return isBound && found == Holds && c.testValue(value) == Fails
}

// missPlace finds terms that name this very command or tool, in another project or folder.
func (t Terms) missPlace(action Action) string {
	isPlace := func(c Constraint) bool { return (c.Field == "cwd" || c.Field == fieldProject) && c.Operator == Equal }
	place := slices.IndexFunc(t.Constraints, isPlace)
	namesCall := t.Exact || t.has(fieldRuns)
	if place < 0 || !namesCall {
		return ""
	}
	anywhere := t
	anywhere.Constraints = slices.DeleteFunc(slices.Clone(t.Constraints), isPlace)
	anywhere.Free = append(slices.Clone(t.Free), "cwd")
	if anywhere.Miss(action) != "" {
		return ""
	}
	folder, _ := t.Constraints[place].operand()
	return "holds only in " + visible.Text(folder.Text)
}
