package store

import (
	"bytes"
	"slices"
	"strings"
	"sync"

	"github.com/assent/assent/backend/base/seal"
)

// All buckets share one of bbolt's trees, so that a commit rewrites few pages above its records.
// A record's address there is its bucket's name, a zero byte, a tag of its key's group if
// the key has a slash, and then a tag of the key or, in an ordered bucket, the rest of the key.

// The purposes of tags.
const (
	groupTag = 'g'
	keyTag   = 'k'
	linkTag  = 'l'
)

type layout int

const (
	hidden layout = iota
	ordered
	queue
)

// place is a bucket, whatever the type of its records.
type place struct {
	bucket string
	layout layout
}

// declared has each bucket's layout by its name, for a migration and a sweep, which know only names.
var declared sync.Map

// declare notes a bucket. A name keeps the layout that it was first given.
func declare(bucket string, wanted layout) place {
	declared.LoadOrStore(bucket, wanted)
	return placeOf(bucket)
}

func placeOf(bucket string) place {
	found, _ := declared.Load(bucket)
	known, _ := found.(layout)
	return place{bucket, known}
}

func (p place) isOrdered() bool { return p.layout != hidden }

// group returns the start of the addresses of the keys that are in one group with key, and the rest of key.
func (p place) group(dataKey *seal.Key, key string) (start []byte, rest string) {
	const groupSize = 8 // two groups that collide are only listed more slowly
	start = append(append(make([]byte, 0, len(p.bucket)+48), p.bucket...), 0)
	slash := strings.Index(key, "/")
	if p.isOrdered() {
		slash = strings.LastIndex(key, "/")
	}
	if slash < 0 {
		return start, key
	}
	tag := dataKey.Tag(groupTag, start, []byte(key[:slash]))
	if p.isOrdered() {
		return append(start, tag[:]...), key[slash+1:] // all of it, since nothing else tells two groups apart
	}
	return append(start, tag[:groupSize]...), key[slash+1:]
}

func (p place) address(dataKey *seal.Key, key string) []byte {
	start, rest := p.group(dataKey, key)
	if p.isOrdered() {
		return append(start, rest...)
	}
	tag := dataKey.Tag(keyTag, start, []byte(key))
	return append(start, tag[:]...)
}

// bounds returns addresses between which all of a range lies: from the first, up to but not including the second.
func (p place) bounds(dataKey *seal.Key, span Range) (from, to []byte) {
	from, rest := p.group(dataKey, span.Prefix)
	if !p.isOrdered() {
		return from, beyond(from)
	}
	from = append(from, rest...)
	to = beyond(from)
	switch {
	case span.After == "" || !strings.HasPrefix(span.After, span.Prefix):
	case span.Descending:
		to = p.address(dataKey, span.After)
	default:
		from = append(p.address(dataKey, span.After), 0)
	}
	return from, to
}

// boundsOf is bounds for a whole bucket.
func boundsOf(bucket string) (from, to []byte) {
	return []byte(bucket + "\x00"), []byte(bucket + "\x01")
}

// beyond returns the least address after all that begin with start, which has a bucket's name and its zero byte.
func beyond(start []byte) []byte {
	end := slices.Clone(start)
	for end[len(end)-1] == 0xff {
		end = end[:len(end)-1]
	}
	end[len(end)-1]++
	return end
}

func bucketAt(address []byte) string {
	name, _, _ := bytes.Cut(address, []byte{0})
	return string(name)
}

// bucketsBetween returns the declared buckets that could have a record from one address to another.
func bucketsBetween(low, high []byte) (buckets []string) {
	for name := range declared.Range {
		bucket, _ := name.(string)
		if from, to := boundsOf(bucket); bytes.Compare(low, to) < 0 && bytes.Compare(from, high) <= 0 {
			buckets = append(buckets, bucket)
		}
	}
	return buckets
}
