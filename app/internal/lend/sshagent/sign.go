package sshagent

import (
	"bytes"
	"io"
	"net/http"

	"golang.org/x/crypto/ssh"

	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/agent"
)

// sign describes a request, asks for it, and has the server sign it.
func (c *connection) sign(key key, request secretuse.SignRequest) (*ssh.Signature, error) {
	signing, err := request.Read(key)
	if err != nil {
		return nil, err
	}
	if signing.Purpose == secretuse.GitCommit {
		request.Message = c.peer.signedText(request)
		signing.Message = request.Message
	}
	detail := secretuse.SSHSignature{
		Type: secretuse.SSHSignatureType, Secret: key.secret, Signing: signing,
		Host: c.peer.hostName(signing.HostKey), Asker: c.run.Asker,
	}
	detail.Program = c.peer.program()
	message, err := summarize(detail)
	if err != nil {
		return nil, err
	}
	approval, err := c.run.Ask(c.ctx, message, detail)
	if err != nil {
		return nil, err
	}
	return c.redeem(approval, request)
}

// summarize puts a detail in the words that the log and notifications have for it.
func summarize(detail secretuse.SSHSignature) (string, error) {
	encoded, err := strictjson.Marshal(detail)
	if err != nil {
		return "", err
	}
	parsed, err := strictjson.Parse(encoded)
	return brokered.Summary(parsed), err
}

func (c *connection) redeem(approval *agent.Approval, request secretuse.SignRequest) (*ssh.Signature, error) {
	body, err := strictjson.Marshal(request)
	if err != nil {
		return nil, err
	}
	header := http.Header{"Content-Type": {"application/json"}}
	answer, err := c.run.Post(c.ctx, approval, secretuse.SSHSignaturePath, header, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	defer answer.Body.Close()
	text, err := io.ReadAll(io.LimitReader(answer.Body, secretuse.MaxSignedBytes))
	if err != nil {
		return nil, err
	}
	var signed secretuse.SignResponse
	if err := strictjson.Unmarshal(text, &signed); err != nil {
		return nil, err
	}
	return &ssh.Signature{Format: signed.Format, Blob: signed.Blob}, nil
}
