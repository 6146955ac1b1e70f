package history

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"os"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/export"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/audit"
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

func (h *Handlers) fileOf(c *call.Call) (file, error) {
	name := c.PathValue("format")
	if format, known := export.Formats[name]; known {
		return file{
			format.FileName, format.MediaType,
			func(w io.Writer) error { return format.Write(w, h.DB, audit.Query{Complete: complete}) },
		}, nil
	}
	switch name {
	case "owner-keys":
		return jsonFile("assent-owner-keys.json", h.DB, func(tx *store.Tx) (receipt.Keys, error) {
			return passkey.AllPublicKeys(tx, h.Issuer)
		})
	case "receipt":
		return jsonFile("assent-receipt.json", h.DB, func(tx *store.Tx) (receipt.Receipt, error) {
			request, _, err := h.Consent.Get(tx, c.URL.Query().Get("request"))
			if err != nil {
				return receipt.Receipt{}, err
			}
			return request.Receipt()
		})
	}
	return file{}, httpapi.NotFound("the format must be jsonl, csv, receipt or owner-keys")
}

// Download answers a browser with the log, a receipt or the owner's public keys.
func (h *Handlers) Download(w http.ResponseWriter, c *call.Call) error {
	wanted, err := h.fileOf(c)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", wanted.mediaType)
	w.Header().Set("Cache-Control", "no-store")
	if err := wanted.write(w); err != nil {
		h.Logger.Error("an export broke off", "cause", err)
		panic(http.ErrAbortHandler) // so that the browser does not take a part for the whole
	}
	return nil
}

// SaveFile is the window's Download, since its web view has none.
func (h *Handlers) SaveFile(w http.ResponseWriter, c *call.Call) error {
	wanted, err := h.fileOf(c)
	if err != nil {
		return err
	}
	path, err := h.Desktop.ChooseFile(wanted.name)
	if err == nil && path != "" {
		err = wanted.saveAs(path)
	}
	if err != nil {
		return httpapi.Conflict("not_saved", "the export was not saved: %v", err)
	}
	return httpapi.OK(w, map[string]string{"path": path})
}

func (f file) saveAs(path string) error {
	saved, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	return errors.Join(f.write(saved), saved.Close())
}
