package apiproxy

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"net/http"
	"os"

	"github.com/assent/assent/internal/secretuse"
)

// keptBody is a request's body while its call is asked for. What follows its start is in a file.
type keptBody struct {
	io.Reader
	rest *os.File
}

// keepBody reads a body to its end, and describes it in the call.
func keepBody(call *secretuse.APICall, sent io.Reader, folder string) (*keptBody, error) {
	sum := sha256.New()
	sent = io.TeeReader(sent, sum)
	start, err := secretuse.ReadStart(sent)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "the body did not arrive whole")
	}
	if call.Body, call.Git, err = call.Preview(start); err != nil {
		return nil, refuse(http.StatusForbidden, "%v", err)
	}
	body := &keptBody{Reader: bytes.NewReader(start)}
	call.BodyBytes = int64(len(start))
	if len(start) > secretuse.MaxShownBody {
		length, err := body.keepRest(sent, folder)
		if err != nil {
			body.close()
			return nil, refuse(http.StatusInsufficientStorage, "cannot keep the body until it is approved: %v", err)
		}
		call.BodyBytes += length
	}
	if call.BodyBytes > 0 {
		call.BodySHA256 = hex.EncodeToString(sum.Sum(nil))
	}
	return body, nil
}

func (b *keptBody) keepRest(sent io.Reader, folder string) (length int64, err error) {
	if b.rest, err = os.CreateTemp(folder, "body-"); err != nil {
		return 0, err
	}
	_ = os.Remove(b.rest.Name()) // so that not even a crash leaves it; on Windows, close does
	length, err = io.Copy(b.rest, sent)
	b.Reader = io.MultiReader(b.Reader, io.NewSectionReader(b.rest, 0, length))
	return length, err
}

func (b *keptBody) close() {
	if b.rest != nil {
		_ = b.rest.Close()
		_ = os.Remove(b.rest.Name()) // or else it goes with the run's folder
	}
}
