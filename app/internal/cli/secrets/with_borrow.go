package secrets

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/app/internal/lend"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/sdk/agent"
)

// borrow describes the named secrets. When it returns, this process's environment has none of their keys.
func borrow(ctx context.Context, asker *agent.Agent, names []string) ([]secretuse.Description, error) {
	environment := lend.Environment(os.Environ())
	question := secretuse.LendingQuestion{Suspects: environment.Suspects()}
	for _, given := range names {
		name, err := secretuse.ParseName(given)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(question.Names, name) {
			question.Names = append(question.Names, name)
		}
	}
	var lending secretuse.Lending
	if err := asker.Query(ctx, secretuse.LendingPath, question, &lending); err != nil {
		return nil, asking.Explain(err)
	}
	var lent []secretuse.Description
	for _, name := range question.Names {
		secret, err := lending.Find(name)
		if err != nil {
			return nil, &result.Failure{
				Cause: fmt.Errorf("there is no secret named %s", name), Hint: knownNames(lending.Listing),
			}
		}
		lent = append(lent, secret)
	}
	return lent, shedKeys(environment, lent, lending.Keys)
}

func knownNames(listing secretuse.Listing) string {
	if len(listing.Secrets) == 0 {
		return "Assent holds no secrets. Add one with assent secret add."
	}
	var names []string
	for _, secret := range listing.Secrets {
		names = append(names, secret.Name)
	}
	return "Assent holds: " + strings.Join(names, ", ") + "."
}

// shedKeys drops each variable that holds a lent key, or is meant for one and may hold another for the same API.
func shedKeys(environment lend.Environment, lent []secretuse.Description, keys []string) error {
	before := len(environment)
	for _, name := range environment.Holding(keys) {
		lend.Notify("the command does not get the key in %s; remove it wherever you set it", name)
		environment.Unset(name)
	}
	for _, secret := range lent {
		for _, name := range secret.KeyVariables {
			environment.Unset(name)
		}
	}
	if len(environment) == before {
		return nil
	}
	return lend.Restart(environment)
}
