package hook

import (
	"bytes"

	"github.com/tailscale/hujson"
)

// liberty is a set of ways in which people's files depart from JSON. An installation keeps them
// all, but an agent that cannot read one may drop the whole file in silence, and the hook with it.
type liberty uint8

const (
	leadingMark liberty = 1 << iota
	comments
	lastComma

	anyLiberty = leadingMark | comments | lastComma
)

// cannotRead returns the obstacle if the agent could not read a settings file, or nil.
func (a Dialect) cannotRead(path string) *Obstacle {
	file, err := load(path)
	if err != nil {
		return nil // Installations reports that
	}
	obstacle := func(has, mend string) *Obstacle {
		return &Obstacle{Problem: a.Title + " cannot read " + path + ", since it has " + has, Mend: mend}
	}
	switch taken := file.liberties() & a.unreadable; {
	case taken&comments != 0:
		return obstacle("comments", "Remove them.")
	case taken&lastComma != 0:
		return obstacle("a comma after a last item", "Remove that comma.")
	case taken&leadingMark != 0:
		return obstacle("a byte-order mark", "Save it as UTF-8 without one.")
	}
	return nil
}

func (f *settingsFile) liberties() (taken liberty) {
	if f.mark != nil {
		taken |= leadingMark
	}
	// Standardize blanks out comments and last commas, and only the first have slashes.
	standard := f.tree.Clone()
	standard.Standardize()
	if slash := []byte("/"); bytes.Count(standard.Pack(), slash) != bytes.Count(f.tree.Pack(), slash) {
		taken |= comments
	}
	for value := range f.tree.All() {
		if endsInComma(value.Value) {
			taken |= lastComma
		}
	}
	return taken
}

// endsInComma relies on how the tree marks a last comma: the item before it has an AfterExtra that is not nil.
func endsInComma(value hujson.ValueTrimmed) bool {
	switch container := value.(type) {
	case *hujson.Object:
		return len(container.Members) > 0 && container.Members[len(container.Members)-1].Value.AfterExtra != nil
	case *hujson.Array:
		return len(container.Elements) > 0 && container.Elements[len(container.Elements)-1].AfterExtra != nil
	}
	return false
}
