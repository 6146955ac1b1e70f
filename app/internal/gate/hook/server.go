package hook

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/verdict"
)

// Starting net/http and a JOSE library would take longer than all the rest of a hook.
// The quick check needs little of either: one HTTP/1.0 exchange on loopback, and Ed25519.

var (
	errStopped  = errors.New("no Assent server is running")
	errNotLocal = errors.New("the server is not plain HTTP on localhost")
)

// outage is the server's own account of why it can decide nothing: its store is
// quarantined, its disk is full, or its clock is wrong.
type outage struct {
	Cause string `json:"error_description"`
}

func (o outage) Error() string { return o.Cause }

// server is the connection for one quick check, or one report of a halt.
type server struct {
	host    string
	conn    io.ReadWriteCloser
	err     error
	pairing pairing
}

func (r Run) issuer() string {
	return strings.TrimSuffix(cmp.Or(r.URL, os.Getenv("ASSENT_URL"), "http://localhost:7466"), "/")
}

func (r Run) dial() *server {
	issuer := r.issuer()
	s := &server{host: strings.TrimPrefix(issuer, "http://"), err: errNotLocal}
	digits, isLocal := strings.CutPrefix(issuer, "http://localhost:")
	port, err := strconv.Atoi(digits)
	if !isLocal || err != nil {
		return s
	}
	s.conn, s.err = dialLoopback(port)
	if isRefused(s.err) {
		s.err = fmt.Errorf("%w at %s", errStopped, issuer)
	}
	s.pairing = loadPairing(issuer, r.ServerKey)
	return s
}

// check returns Approved, Continued or Copied only if the pinned server has signed that for this very query.
func (s *server) check(ctx context.Context, query verdict.Query) (answer verdict.Answer, err error) {
	if s.err != nil {
		return answer, s.err
	}
	hangUp := sync.OnceFunc(func() { _ = s.conn.Close() }) // which ends an exchange with an error
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)()
	query.HostID, query.ServerKey, query.Scripted = s.pairing.hostID, s.pairing.serverThumbprint, os.Getenv("ASSENT_ALLOW_SCRIPTED") == "1"
	body, err := strictjson.Marshal(query)
	if err != nil {
		return answer, err
	}
	proof, header := s.proofFor(body), ""
	if s.pairing.serverKey != nil {
		header = s.proofHeader(proof)
	}
	if err := s.post(header, body, &answer); err != nil {
		return verdict.Answer{}, err
	}
	if !s.isBelievable(answer, query, proof) {
		return verdict.Answer{}, errors.New("the answer is not one that the paired server has signed for this query")
	}
	return answer, nil
}

func (s *server) isBelievable(answer verdict.Answer, query verdict.Query, proof verdict.Proof) bool {
	switch answer.Outcome {
	case verdict.Approved:
		return s.pairing.hasSigned(answer.Proof, verdict.TypeApproval, proof)
	case verdict.Continued: // which must not start a call
		return query.Follows != "" && s.pairing.hasSigned(answer.Proof, verdict.TypeContinuation, proof)
	case verdict.Copied:
		proof.Digest = verdict.Digest(answer.Restrictions)
		return s.pairing.hasSigned(answer.Proof, verdict.TypeCopy, proof)
	case verdict.Denied, verdict.Unrestricted, verdict.AskOwner:
	}
	return true
}

func (s *server) proofFor(body []byte) verdict.Proof {
	now := time.Now().Unix()
	return verdict.Proof{
		Issuer: s.pairing.hostID, ID: rand.Text(), IssuedAt: now, Expiry: now + 60, Digest: verdict.Digest(body),
	}
}

func (s *server) proofHeader(proof verdict.Proof) string {
	return verdict.ProofHeader + ": " + s.pairing.sign(proof) + "\r\n"
}

func (s *server) send(path, header string, body []byte) error {
	request := fmt.Appendf(
		nil, "POST %s HTTP/1.0\r\nHost: %s\r\nContent-Type: application/json\r\nContent-Length: %d\r\n%s\r\n", path, s.host,
		len(body), header,
	)
	_, err := s.conn.Write(append(request, body...))
	return err
}

func (s *server) post(header string, body []byte, answer any) error {
	const maxAnswerBytes = 4 << 20 // room for a copy of many restrictions
	if err := s.send(verdict.Path, header, body); err != nil {
		return err
	}
	reply, err := io.ReadAll(io.LimitReader(s.conn, maxAnswerBytes))
	head, content, _ := bytes.Cut(reply, []byte("\r\n\r\n"))
	var down outage
	if bytes.HasPrefix(head, []byte("HTTP/1.0 503 ")) && json.Unmarshal(content, &down) == nil && down.Cause != "" {
		return down
	}
	if err != nil || !bytes.HasPrefix(head, []byte("HTTP/1.0 200 ")) {
		return cmp.Or(err, errors.New("the server refused the quick check"))
	}
	return json.Unmarshal(content, answer)
}
