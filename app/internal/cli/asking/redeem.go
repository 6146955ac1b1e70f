package asking

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"

	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// Redeem posts an approval's token, with a body of JSON or none, to a path of
// the server that signed it. It returns the answer's body, or the server's refusal.
func Redeem(ctx context.Context, approval *agent.Approval, path string, body []byte) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, approval.Claims.Issuer+path, bytes.NewReader(body))
	if err == nil {
		err = approval.Authorize(request)
	}
	if err != nil {
		return nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := new(http.Transport).RoundTrip(request) // and so no proxy and no redirect
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK || response.StatusCode == http.StatusNoContent {
		return response.Body, nil
	}
	defer response.Body.Close()
	refusal := new(wire.Error)
	if json.NewDecoder(io.LimitReader(response.Body, 1<<16)).Decode(refusal) != nil {
		return nil, errors.New("the server answered " + response.Status)
	}
	return nil, refusal
}
