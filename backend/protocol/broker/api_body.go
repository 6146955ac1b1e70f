package broker

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"net/http"
	"reflect"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/secretuse"
)

func refuseBody() error { return httpapi.Forbidden("the body is not the one that was approved") }

// attachBody gives a request its body, if that is the approved one. A body that can
// be shown is all in start, and is checked before anything is sent. A larger one is checked on its way.
func attachBody(outgoing *http.Request, call secretuse.APICall, start []byte, rest io.Reader) error {
	search := newOverrideSearch(call)
	if _, err := search.Write(start); err != nil {
		return err
	}
	text, push, err := call.Preview(start)
	if err != nil {
		return httpapi.Forbidden("%v", err)
	}
	isAsShown := text == call.Body && reflect.DeepEqual(push, call.Git)
	if !isAsShown || int64(len(start)) != min(call.BodyBytes, secretuse.MaxShownBody+1) {
		return refuseBody()
	}
	outgoing.ContentLength = call.BodyBytes
	switch {
	case len(start) == 0:
	case len(start) > secretuse.MaxShownBody:
		outgoing.Body = io.NopCloser(&checkedBody{
			source: io.MultiReader(bytes.NewReader(start), io.TeeReader(rest, search)),
			left:   call.BodyBytes, sum: sha256.New(), want: call.BodySHA256,
		})
	case digestOf(start) != call.BodySHA256:
		return refuseBody()
	default:
		outgoing.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(start)), nil }
		outgoing.Body, err = outgoing.GetBody()
	}
	return err
}

func digestOf(body []byte) string {
	sum := sha256.Sum256(body)
	return hex.EncodeToString(sum[:])
}

// checkedBody gives its last bytes only if the whole has the approved digest. So an API never gets all of another.
type checkedBody struct {
	source io.Reader
	left   int64
	sum    hash.Hash
	want   string
}

func (b *checkedBody) Read(into []byte) (int, error) {
	if b.left == 0 {
		return 0, io.EOF
	}
	count, err := b.source.Read(into[:min(int64(len(into)), b.left)])
	b.sum.Write(into[:count])
	switch left := b.left - int64(count); {
	case left > 0 && errors.Is(err, io.EOF):
		return 0, refuseBody()
	case left == 0 && hex.EncodeToString(b.sum.Sum(nil)) != b.want:
		return 0, refuseBody()
	}
	b.left -= int64(count)
	return count, err
}
