package ask

import (
	"context"
	"errors"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/receipt"
)

// Advice tells an agent why its call was not let through, and what to do next.
func Advice(err error) string {
	cause := visible.Text(err.Error())
	switch {
	case agent.Note(err) != "":
		return "Assent denied this: the owner said no. Do not retry it or work around it. Go on as their note says: " +
			agent.Note(err)
	case errors.Is(err, agent.ErrDenied):
		return gate.Denial(err.Error())
	case errors.Is(err, context.Canceled):
		return "Assent was interrupted before the owner answered, so this was not done."
	case errors.Is(err, agent.ErrExpired):
		return "The owner did not answer in Assent in time, so this was not done. Tell the user, and retry when they are ready."
	case errors.Is(err, agent.ErrUnreachable):
		return "This was not done: " + cause + ". Ask the user to start Assent, and then retry."
	case errors.Is(err, receipt.ErrUnknownPasskey):
		return "This was not done: " + cause +
			". Tell the user. Only if that passkey is theirs should they pin their passkeys anew: see assent receipt --help."
	case errors.Is(err, agent.ErrWrongServer), errors.Is(err, agent.ErrScripted):
		return "This was not done: " + cause + ". Ask the user to run assent doctor."
	}
	return "Assent could not put this to the owner, so it was not done: " + cause + "."
}
