package gates

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/internal/strictjson"
)

// restrictByCopy judges a call as the stopped server would. What needs a
// passkey is denied, since a yes in a terminal is none.
func restrictByCopy(question hook.Question, restrictions json.RawMessage) (denial hook.Verdict, holds bool) {
	var copied routing.Copy
	details, err := strictjson.Parse(question.Call.Details())
	if err := errors.Join(err, json.Unmarshal(restrictions, &copied)); err != nil {
		return hook.Failure(fmt.Errorf(
			"it is not running, and its copy of the restrictions cannot be applied: %w", err,
		)), true
	}
	ruling := copied.Restrict(details.Children[0], time.Now())
	if ruling.Denied {
		return hook.Verdict{Reason: gate.Denial(consent.DeniedByRule)}, true
	}
	return hook.Verdict{
		Reason: "This was not done: one of the owner's rules restricts it, and Assent is not running. Ask the user to start Assent, and then retry.",
	}, ruling.Restricted
}
