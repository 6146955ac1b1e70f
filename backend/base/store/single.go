package store

const singles = "singles"

// Single is a record of which there is at most one, kept forever.
type Single[T any] struct {
	bucket Bucket[T]
	key    string
}

// NewSingle names such a record. The name is part of the store's format.
func NewSingle[T any](name string) Single[T] {
	return Single[T]{bucket: NewBucket[T](singles), key: name}
}

// Get returns the record, and whether there is one.
func (s Single[T]) Get(tx *Tx) (record T, found bool, err error) { return s.bucket.Get(tx, s.key) }

// Put stores the record.
func (s Single[T]) Put(tx *Tx, record T) error { return s.bucket.Put(tx, s.key, record, Forever) }

// Shared is Bucket.Shared for a single.
func (s Single[T]) Shared() Single[T] {
	s.bucket = s.bucket.Shared()
	return s
}
