package store

// Halted is the former name of Quarantined, which writer.go still uses.
func (db *DB) Halted() error { return db.Quarantined() }

func (db *DB) haltOn(err error) error { return db.quarantineOn(err) }
