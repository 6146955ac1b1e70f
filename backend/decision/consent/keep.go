package consent

import (
	"cmp"
	"errors"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/display"
)

// A request holds whatever its agent sent, secrets included, so most are kept only for some days.
var (
	latest = store.NewQueue[Request]("requests_latest")
	// remembered is latest, for an approval that its client is about to fetch.
	remembered = latest.Shared()
	// lasting has those that are kept as long as the log: approvals with a receipt, and what earlier releases stored.
	lasting = store.NewQueue[Request]("requests")
	// largeDocuments has the whole of each document that is abridged in its request's record. So
	// a list or a poll need not read it, and a change of state does not write it again.
	largeDocuments = store.NewOrdered[display.Document]("requests_large")
)

// placement is how the store has a request.
type placement struct {
	isLasting   bool
	digestApart string // of its document in largeDocuments, once that has been read
}

// find returns a request as it is stored, and so abridged if it is large.
func find(tx *store.Tx, id string) (Request, bool, error) {
	request, found, err := remembered.Get(tx, id)
	if found || err != nil {
		return request, found, err
	}
	request, found, err = lasting.Get(tx, id)
	request.placed.isLasting = found
	return request, found, err
}

// Whole returns a request with all of its document.
func Whole(tx *store.Tx, request Request) (Request, error) {
	if !request.Abridged {
		return request, nil
	}
	document, found, err := largeDocuments.Get(tx, request.ID())
	if !found { // a sweep or a repair has come between the two
		return Request{}, cmp.Or(err, error(httpapi.NotFound("this request is no longer kept")))
	}
	request.Document, request.Abridged, request.placed.digestApart = document, false, request.Digest
	return request, nil
}

// Summary returns the request with its document abridged, if that is large.
func (r Request) Summary() Request {
	if !r.Abridged && r.Document.IsLarge() {
		r.Document, r.Abridged = r.Document.Abridged(), true
	}
	return r
}

var errAbridged = errors.New("this takes the whole request, and has only its summary")

// keep stores a whole request.
func (s *Service) keep(tx *store.Tx, request Request) error {
	if request.Abridged {
		return errAbridged
	}
	id, placed := request.ID(), request.placed
	bucket, retention := latest, s.Settings.Get().RequestRetention
	switch {
	case placed.isLasting || request.hasReceipt():
		bucket, retention = lasting, s.Settings.Get().History
	case request.State == Approved && request.Settings == nil: // settings hold raw JSON, which storing respells
		bucket = remembered
	}
	if request.hasReceipt() && !placed.isLasting {
		if err := latest.Delete(tx, id); err != nil {
			return err
		}
		placed.digestApart = "" // a large document needs the later deadline too
	}
	keepUntil, summary := request.ExpiresAt().Add(retention), request.Summary()
	summary.transient = transient{}
	if summary.Abridged && placed.digestApart != request.Digest {
		if err := largeDocuments.Put(tx, id, request.Document, keepUntil); err != nil {
			return err
		}
	}
	return bucket.Put(tx, id, summary, keepUntil)
}

// ForgetEnded deletes the requests that were made by a moment and have ended. It takes several transactions.
func (s *Service) ForgetEnded(madeBy time.Time) error {
	forget := func(tx *store.Tx, id string) error {
		request, found, err := find(tx, id)
		if !found || request.CreatedAt.After(madeBy) || s.isInUse(request) {
			return err
		}
		return errors.Join(latest.Delete(tx, id), lasting.Delete(tx, id), largeDocuments.Delete(tx, id))
	}
	return errors.Join(latest.Walk(s.DB, "", forget), lasting.Walk(s.DB, "", forget))
}

func (s *Service) isInUse(request Request) bool {
	switch {
	case request.State == Pending:
		return true
	case s.IsRedeemable(request): // its client has yet to fetch the token
		return true
	}
	// A browser may be waiting for the outcome, and a code that is used twice has to be recognised.
	return request.Document.Redirect != nil && !s.IsOverdue(request)
}
