package store

// Walk calls change with each key of an ordered bucket, in order, up to but not including end, or to the last if that
// is empty. It reads no record, and takes a write for each batch of keys, so
// that requests get their turn. No key may have a slash.
func (b Bucket[T]) Walk(db *DB, end string, change func(tx *Tx, key string) error) error {
	for after := ""; ; {
		keys, err := Write(db, func(tx *Tx) ([]string, error) {
			keys := b.keysBetween(tx, after, end)
			for _, key := range keys {
				if err := change(tx, key); err != nil {
					return nil, err
				}
			}
			return keys, nil
		})
		if len(keys) < sweepBatch {
			return err
		}
		after = keys[len(keys)-1]
	}
}

func (b Bucket[T]) keysBetween(tx *Tx, after, end string) (keys []string) {
	start, _ := boundsOf(b.place.bucket)
	from, to := b.place.bounds(tx.db.key, Range{After: after})
	if end != "" {
		to = b.place.address(tx.db.key, end)
	}
	for stored := range tx.scan(from, to, false) {
		if keys = append(keys, string(stored.address[len(start):])); len(keys) == sweepBatch {
			break
		}
	}
	return keys
}
