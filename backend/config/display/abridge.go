package display

import (
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

const (
	// A document is large if what its asker wrote takes more than this.
	largeBytes = 64 << 10
	// What is left of that in an abridged document.
	abridgedValues, abridgedCharacters = 256, 300
)

// IsLarge reports whether the document is too large to be sent in a list, or read at each poll.
func (d Document) IsLarge() bool {
	size := len(d.Project) + sizeOf(d.Details...)
	for _, change := range d.Changes {
		for _, side := range []*strictjson.Node{change.Before, change.After} {
			if side != nil {
				size += sizeOf(*side)
			}
		}
	}
	return size > largeBytes
}

func sizeOf(nodes ...strictjson.Node) (size int) {
	const frame = len(`{"name":"","kind":"string","text":""},`)
	for _, node := range nodes {
		size += frame + len(node.Name) + len(node.Text) + sizeOf(node.Children...)
	}
	return size
}

// Abridged returns enough of the document to name it in a list. Long texts and lists are
// cut, so it does not have the document's digest, and nothing may be decided by it.
func (d Document) Abridged() Document {
	d.Project, d.Details, d.Changes = visible.Excerpt(d.Project, abridgedCharacters), abridge(d.Details, abridgedValues), nil
	return d
}

// abridge keeps at most room values. Siblings share that evenly, so that a long one does not crowd out the rest.
func abridge(nodes []strictjson.Node, room int) (kept []strictjson.Node) {
	count := min(len(nodes), room)
	for _, node := range nodes[:count] {
		node.Name, node.Text = visible.Excerpt(node.Name, abridgedCharacters), visible.Excerpt(node.Text, abridgedCharacters)
		node.Children = abridge(node.Children, room/count-1)
		kept = append(kept, node)
	}
	return kept
}
