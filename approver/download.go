package approver

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"

	"github.com/assent/assent/approver/internal/export"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/receipt"
)

// file is something that the owner can take away.
type file struct {
	name, mediaType string
	write           func(io.Writer) error
}

func jsonFile[T any](name string, db *store.DB, read func(*store.Tx) (T, error)) (file, error) {
	content, err := store.Read(db, read)
	return file{name, httpapi.JSONType, func(w io.Writer) error { return json.NewEncoder(w).Encode(content) }}, err
}

func (a *Approver) fileOf(c *call) (file, error) {
	db, name := a.server.DB, c.PathValue("format")
	if format, known := export.Formats[name]; known {
		return file{format.FileName, format.MediaType, func(w io.Writer) error { return format.Write(w, db) }}, nil
	}
	switch name {
	case "owner-keys":
		return jsonFile("assent-owner-keys.json", db, a.allOwnerKeys)
	case "receipt":
		return jsonFile("assent-receipt.json", db, func(tx *store.Tx) (receipt.Receipt, error) {
			request, _, err := a.server.Consent.Get(tx, c.URL.Query().Get("request"))
			if err != nil {
				return receipt.Receipt{}, err
			}
			return request.Receipt()
		})
	}
	return file{}, httpapi.NotFound("the format must be jsonl, csv, receipt or owner-keys")
}

func (a *Approver) download(w http.ResponseWriter, c *call) error {
	wanted, err := a.fileOf(c)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", wanted.mediaType)
	w.Header().Set("Cache-Control", "no-store")
	if err := wanted.write(w); err != nil {
		a.config.Logger.Error("an export broke off", "cause", err)
		panic(http.ErrAbortHandler) // so that the browser does not take a part for the whole
	}
	return nil
}

// saveFile is the window's download, since its web view has none.
func (a *Approver) saveFile(w http.ResponseWriter, c *call) error {
	wanted, err := a.fileOf(c)
	if err != nil {
		return err
	}
	path, err := a.config.Desktop.ChooseFile(wanted.name)
	if err == nil && path != "" {
		var saved *os.File
		if saved, err = os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600); err == nil {
			err = errors.Join(wanted.write(saved), saved.Close())
		}
	}
	if err != nil {
		return httpapi.Conflict("not_saved", "the export was not saved: %v", err)
	}
	return httpapi.OK(w, map[string]string{"path": path})
}
