package display

import (
	"fmt"
	"slices"

	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

// Effect is one thing that a command, a tool or a use of a secret does. Says holds an agent's text.
type Effect struct {
	Class string `json:"class"`
	Kind  string `json:"kind,omitempty"`
	Says  string `json:"says"`
}

// AddEffects adds what one command or tool call does.
func (d *Document) AddEffects(report effect.Report) {
	d.Project = report.Project
	var effects []Effect
	for _, sentence := range report.Sentences() {
		effects = append(effects, Effect{Class: sentence.Class.String(), Kind: string(sentence.Kind), Says: sentence.Says})
	}
	d.add(effects)
}

// AddUse adds what one use of a secret does.
func (d *Document) AddUse(detail strictjson.Node, report brokered.Report) {
	project, _ := detail.Member("project")
	d.Project = project.Text
	var effects []Effect
	for _, done := range report.Effects {
		effects = append(effects, Effect{Class: done.Kind.Class().String(), Kind: string(done.Kind), Says: done.Says})
	}
	d.add(effects)
}

// add takes effects with the gravest first. Past a number that a card can show, the rest are counted.
func (d *Document) add(effects []Effect) {
	const most = 40
	d.Effects = append(d.Effects, effects[:min(len(effects), most)]...)
	if more := len(effects) - most; more > 0 {
		d.Effects = append(d.Effects, Effect{Class: effects[most].Class, Says: fmt.Sprintf("Has %d more effects", more)})
	}
}

// HasWarning reports whether the card warns of an effect, or asks twice.
func (d Document) HasWarning() bool {
	return d.ConfirmTwice || slices.ContainsFunc(d.Effects, func(shown Effect) bool {
		class, _ := effect.ParseClass(shown.Class)
		return class >= effect.Risky
	})
}
