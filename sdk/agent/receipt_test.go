package agent_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/receipt"
)

func TestABiometricAskRestsOnThePinnedPasskey(t *testing.T) {
	owner := kit.Real(t).Owner()
	home := t.TempDir()
	bot := kit.Must(agent.New(agent.Config{URL: owner.URL, Home: home, Program: "Bot"}))
	ask := func(answers ...func(id string)) (approval *agent.Approval, err error) {
		done := make(chan struct{})
		go func() {
			defer close(done)
			approval, err = bot.Ask(t.Context(), agent.Request{Message: "Deploy?", Biometric: true})
		}()
		for _, answer := range answers {
			var id string
			kit.Eventually(t, "a prompt", func() bool {
				id = owner.Get("/owner/inbox").OK().Text("cards.0.document.request_id")
				return id != ""
			})
			answer(id)
		}
		<-done
		return approval, err
	}
	on := func(device *kit.Browser) func(string) {
		return func(id string) { device.Confirm(device.Approval(id)).Want(204) }
	}
	// tampering approves as one who can write to the store would.
	tampering := func(proof *receipt.Assertion) func(string) {
		return func(id string) {
			decision := consent.Decision{Method: consent.Passkey, Digest: owner.Card(id).Text("digest"), Proof: proof}
			kit.Check(owner.Backend.DB.Update(func(tx *store.Tx) error { return owner.Backend.Consent.Approve(tx, id, decision) }))
		}
	}
	first := kit.Must(kit.Must(ask(func(id string) { owner.Click(id) }, on(owner))).Receipt(t.Context()))
	pinFile := kit.Must(filepath.Glob(filepath.Join(home, "owners", "*.json")))[0]
	isSaved := func(during func()) bool {
		longAgo := time.Unix(1e9, 0)
		kit.Check(os.Chtimes(pinFile, longAgo, longAgo))
		during()
		return !kit.Must(os.Stat(pinFile)).ModTime().Equal(longAgo)
	}
	if isSaved(func() { kit.Must(ask(on(owner))) }) {
		t.Error("unchanged passkeys were saved again")
	}
	if !isSaved(func() { kit.Must(ask(on(owner.PairPhone()))) }) {
		t.Error("an endorsed passkey was not pinned")
	}
	for _, proof := range []*receipt.Assertion{nil, &first.Assertion} {
		if _, err := ask(tampering(proof)); !errors.Is(err, agent.ErrNoReceipt) {
			t.Errorf("with the proof %v: %v", proof, err)
		}
	}

	added := *owner
	added.Passkey = owner.NewPasskey()
	owner.Finish(added.Passkey, owner.Confirm("/owner/passkeys", nil).OK()).Want(200)
	if _, err := ask(on(&added)); !errors.Is(err, receipt.ErrUnknownPasskey) {
		t.Error(err)
	}
	kit.Check(bot.UnpinOwner())
	kit.Must(ask(on(&added)))
}
