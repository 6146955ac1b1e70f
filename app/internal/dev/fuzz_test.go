package dev_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/assent/assent/app/internal/dev"
	"github.com/assent/assent/internal/strictjson"
)

func FuzzScript(f *testing.F) {
	f.Add([]byte(`[{"match": {"capability": "purchase", "scope": "a"}, "outcome": "deny", "delay_sec": 0.5}, {"outcome": "slow_down", "times": 2}]`))
	f.Add([]byte("\uFEFF" + `[{"match": {"client_id": "a", "binding_message": "é"}, "outcome": "bad_id_token", "flaw": "issuer"}]`))
	f.Fuzz(func(t *testing.T, data []byte) {
		script, err := dev.ParseScript(data)
		if err != nil {
			return
		}
		var standard []dev.Step
		if err := json.Unmarshal(strictjson.FromEditor(data), &standard); err != nil || !slices.Equal(standard, script) {
			t.Errorf("it reads %+v, and encoding/json %+v, %v", script, standard, err)
		}
		// A step with no outcome would hide the later ones, and one with a delay approves unless it denies.
		for _, step := range script {
			if step.Outcome == "" || step.DelaySec != 0 && !slices.Contains([]dev.Outcome{dev.Approve, dev.Deny, dev.Delay}, step.Outcome) {
				t.Errorf("it took %+v", step)
			}
		}
	})
}
