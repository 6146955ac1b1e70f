package display

import (
	"fmt"
	"slices"

	"github.com/assent/assent/internal/effect"
)

// Effect is one thing that a command or a tool does. Says holds an agent's text.
type Effect struct {
	Class string `json:"class"`
	Kind  string `json:"kind,omitempty"`
	Says  string `json:"says"`
}

// AddEffects adds what one call does. Past a number that a card can show, the rest are counted.
func (d *Document) AddEffects(report effect.Report) {
	const most = 40
	d.Project = report.Project
	sentences := report.Sentences()
	for _, sentence := range sentences[:min(len(sentences), most)] {
		d.Effects = append(d.Effects, Effect{
			Class: sentence.Class.String(), Kind: string(sentence.Kind), Says: sentence.Says,
		})
	}
	if more := len(sentences) - most; more > 0 {
		d.Effects = append(d.Effects, Effect{
			Class: sentences[most].Class.String(), Says: fmt.Sprintf("Has %d more effects", more),
		})
	}
}

// HasWarning reports whether the card warns of an effect, or asks twice.
func (d Document) HasWarning() bool {
	return d.ConfirmTwice || slices.ContainsFunc(d.Effects, func(shown Effect) bool {
		class, _ := effect.ParseClass(shown.Class)
		return class >= effect.Risky
	})
}
