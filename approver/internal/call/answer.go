package call

import (
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// Change returns a handler that decodes a call's body, makes a change with it in one transaction, and answers 204.
func Change[Body any](db *store.DB, change func(*store.Tx, *Call, Body) error) Handler {
	return func(w http.ResponseWriter, c *Call) error {
		var body Body
		if err := c.Decode(&body); err != nil {
			return err
		}
		return httpapi.NoContent(w, db.Update(func(tx *store.Tx) error { return change(tx, c, body) }))
	}
}

// Revoke returns a handler that ends the thing whose id is in the body. That narrows access, so a click is enough.
func Revoke(db *store.DB, revoke func(tx *store.Tx, id string) error) Handler {
	return Change(db, func(tx *store.Tx, _ *Call, body struct {
		ID string `json:"id"`
	}) error {
		return revoke(tx, body.ID)
	})
}

// Read answers with what read finds.
func Read[T any](w http.ResponseWriter, db *store.DB, read func(*store.Tx) (T, error)) error {
	answer, err := store.Read(db, read)
	if err != nil {
		return err
	}
	return httpapi.OK(w, answer)
}

// Write answers with what write makes, once that is on disk.
func Write[T any](w http.ResponseWriter, db *store.DB, write func(*store.Tx) (T, error)) error {
	answer, err := store.Write(db, write)
	if err != nil {
		return err
	}
	return httpapi.OK(w, answer)
}
