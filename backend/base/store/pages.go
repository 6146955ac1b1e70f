package store

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
	"io"
)

// bbolt trusts its pages. It falls back to the commit before the last if a meta page is bad, reuses whatever the list
// of free pages names, and follows a pointer in a circle until the process dies. Its own check stops at none of these
// safely. So this file reads the pages without bbolt, and believes nothing in them.

const (
	pageHeaderSize, elementSize = 16, 16

	branchPage, leafPage, freelistPage = 0x01, 0x02, 0x10
	treeElement                        = 0x01 // in a leaf: the value is a tree
)

var native = binary.NativeEndian

// meta is where a commit starts.
type meta struct{ root, freelist, pages, commit uint64 }

// readMeta returns the last commit, if both meta pages are whole. Each lies within one sector, so no crash tears it.
func readMeta(file io.ReaderAt, pageSize int) (latest meta, isSound bool) {
	const summed = 56
	for id := range 2 {
		var content [summed + 8]byte
		_, err := file.ReadAt(content[:], int64(id*pageSize+pageHeaderSize))
		sum := fnv.New64a()
		sum.Write(content[:summed])
		if err != nil || sum.Sum64() != native.Uint64(content[summed:]) {
			return meta{}, false
		}
		found := meta{
			native.Uint64(content[16:]), native.Uint64(content[32:]), native.Uint64(content[40:]), native.Uint64(content[48:]),
		}
		if found.commit >= latest.commit {
			latest = found
		}
	}
	return latest, true
}

// pageWalk goes through one commit's pages. It goes on past a bad one, so that a repair gets all the rest.
type pageWalk struct {
	file     io.ReaderAt
	pageSize uint64
	meta     meta
	// visit gets each record of each tree, in order. Without it, leaves that only a branch names are not read.
	visit func(tree string, stored entry)

	claimed  []bool
	free     []uint64
	isBroken bool
}

func (w *pageWalk) run() {
	w.claimed = make([]bool, max(w.meta.pages, 2))
	w.claim(0, 2)
	w.readFreelist()
	w.descend(&treeWalk{isTop: true}, w.meta.root, 0, nil, nil)
	for _, isClaimed := range w.claimed {
		w.require(isClaimed || w.visit == nil)
	}
}

func (w *pageWalk) require(holds bool) bool {
	w.isBroken = w.isBroken || !holds
	return holds
}

// claim fails unless the pages are in the file, and nothing else has them.
func (w *pageWalk) claim(first, count uint64) bool {
	if !w.require(first < w.meta.pages && count <= w.meta.pages-first) {
		return false
	}
	for id := first; id < first+count; id++ {
		if !w.require(!w.claimed[id]) {
			return false
		}
		w.claimed[id] = true
	}
	return true
}

// read claims a page with its overflow, and returns it, or nil if it is bad.
func (w *pageWalk) read(id uint64) []byte {
	if !w.claim(id, 1) {
		return nil
	}
	page, offset := make([]byte, w.pageSize), int64(id*w.pageSize) //nolint:gosec // within the file
	_, err := w.file.ReadAt(page, offset)
	if !w.require(err == nil && native.Uint64(page) == id) {
		return nil
	}
	if overflow := uint64(native.Uint32(page[12:])); overflow > 0 {
		if !w.claim(id+1, overflow) {
			return nil
		}
		page = make([]byte, (1+overflow)*w.pageSize)
		if _, err := w.file.ReadAt(page, offset); !w.require(err == nil) {
			return nil
		}
	}
	return page
}

func kindAndCount(page []byte) (kind uint16, count uint64) {
	return native.Uint16(page[8:]), uint64(native.Uint16(page[10:]))
}

func (w *pageWalk) readFreelist() {
	const countFollows = 0xffff
	page := w.read(w.meta.freelist)
	if page == nil {
		return
	}
	kind, count := kindAndCount(page)
	ids := page[pageHeaderSize:]
	if count == countFollows {
		count, ids = native.Uint64(ids), ids[8:]
	}
	if !w.require(kind == freelistPage && count <= uint64(len(ids))/8) {
		return
	}
	for i := range count {
		if id := native.Uint64(ids[8*i:]); w.claim(id, 1) {
			w.free = append(w.free, id)
		}
	}
}

type treeWalk struct {
	name      string
	isTop     bool // the tree whose values are the other trees
	leafDepth int  // zero until a leaf below a branch has been read
}

// descend walks the page with the keys from low, up to but not including high. Nil is no bound.
func (w *pageWalk) descend(tree *treeWalk, id uint64, depth int, low, high []byte) {
	if w.visit == nil && !tree.isTop && depth > 0 && depth == tree.leafDepth {
		w.claim(id, 1)
		return
	}
	page := w.read(id)
	if page == nil {
		return
	}
	kind, count := kindAndCount(page)
	if kind != branchPage {
		tree.leafDepth = depth
		w.readLeaf(tree, page, low, high)
		return
	}
	if !w.require(count > 0 && pageHeaderSize+count*elementSize <= uint64(len(page))) {
		return
	}
	keyAt := func(i uint64) []byte {
		element := page[pageHeaderSize+i*elementSize:]
		return w.part(element, uint64(native.Uint32(element)), native.Uint32(element[4:]))
	}
	for i := range count {
		end := high
		if i+1 < count {
			end = keyAt(i + 1)
		}
		w.descend(tree, native.Uint64(page[pageHeaderSize+i*elementSize+8:]), depth+1, keyAt(i), end)
	}
}

func (w *pageWalk) part(of []byte, start uint64, size uint32) []byte {
	if !w.require(start+uint64(size) <= uint64(len(of))) {
		return nil
	}
	return of[start:][:size]
}

func (w *pageWalk) readLeaf(tree *treeWalk, page, low, high []byte) {
	kind, count := kindAndCount(page)
	if !w.require(kind == leafPage && pageHeaderSize+count*elementSize <= uint64(len(page))) {
		return
	}
	for i := range count {
		element := page[pageHeaderSize+i*elementSize:]
		flags, start, keySize := native.Uint32(element), uint64(native.Uint32(element[4:])), native.Uint32(element[8:])
		key, value := w.part(element, start, keySize), w.part(element, start+uint64(keySize), native.Uint32(element[12:]))
		w.require(bytes.Compare(low, key) <= 0 && (high == nil || bytes.Compare(key, high) < 0))
		w.require(tree.isTop == (flags&treeElement != 0))
		switch {
		case tree.isTop:
			w.enter(&treeWalk{name: string(key)}, value)
		case w.visit != nil:
			w.visit(tree.name, entry{key, value})
		}
	}
}

// enter walks a tree by its value in the top one: its root page and a
// sequence or, if it is small, those and its only leaf.
func (w *pageWalk) enter(tree *treeWalk, value []byte) {
	const treeHeaderSize = 16
	switch {
	case !w.require(len(value) >= treeHeaderSize):
	case native.Uint64(value) != 0:
		w.descend(tree, native.Uint64(value), 0, nil, nil)
	case w.require(len(value) >= treeHeaderSize+pageHeaderSize):
		w.readLeaf(tree, value[treeHeaderSize:], nil, nil)
	}
}
