package agent

import (
	"errors"

	"github.com/assent/assent/sdk/wire"
)

// Note returns what the owner wrote when they denied a request, such as "use the staging
// database", given Ask's error. It is empty if they wrote nothing, and for any other error.
func Note(err error) string {
	if refusal, ok := errors.AsType[*wire.Error](err); ok {
		return refusal.Note
	}
	return ""
}
