package backup_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/secrets"
)

func TestSecretsComeBack(t *testing.T) {
	s := kit.Real(t)
	owner, keys := s.Owner(), map[string]string{"api": "the-key", "ssh": kit.NewSSHKey()}
	s.AddAPISecret("api", "https://api.example/v1", keys["api"])
	s.AddSSHSecret("ssh", keys["ssh"])
	agent, listed := owner.Pair(), string(owner.Get("/owner/secrets").Want(200).Body)

	moveTo(s, fetch(agent, approvedToken(owner, agent, identity)).Want(200).Body)
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	if got := string(owner.Get("/owner/secrets").Body); got != listed {
		t.Errorf("the secrets were %s, and are %s", listed, got)
	}
	for name, want := range keys {
		kit.Check(s.Backend.DB.View(func(tx *store.Tx) error {
			found, _, err := secrets.Find(tx, name)
			if found.Key.Reveal() != want {
				t.Errorf("%s has lost its key", name)
			}
			return err
		}))
	}
}
