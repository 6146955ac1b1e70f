package secretuse

import (
	"bytes"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/hex"
	"errors"
	"fmt"
	"unicode/utf8"

	"golang.org/x/crypto/ssh"
)

const (
	// MaxSignedBytes bounds a request's Data, its Message and each of its Bindings.
	MaxSignedBytes = 32 << 10
	// MaxBindings is how many sessions a connection may be bound to, as in OpenSSH's own agent.
	MaxBindings = 16

	// hostboundMethod is OpenSSH's kind of publickey, whose signed bytes end with the host's key.
	hostboundMethod = "publickey-hostbound-v00@openssh.com"
	userauthRequest = 50 // SSH_MSG_USERAUTH_REQUEST
	sshsigPreamble  = "SSHSIG"
	gitNamespace    = "git"
)

// Read tells what key's signature of the request would be good for. It refuses a request that contradicts itself.
func (r SignRequest) Read(key ssh.PublicKey) (Signing, error) {
	if len(r.Data) > MaxSignedBytes || len(r.Message) > MaxSignedBytes {
		return Signing{}, fmt.Errorf("more than %d bytes are to be signed", MaxSignedBytes)
	}
	if err := r.checkAlgorithm(key); err != nil {
		return Signing{}, err
	}
	route, err := readBindings(r.Bindings)
	if err != nil {
		return Signing{}, err
	}
	if r.Message != "" && !r.Covers(r.Message) {
		return Signing{}, errors.New("the message is not the one that is to be signed")
	}
	digest := sha256.Sum256(r.Data)
	signing := Signing{
		Fingerprint: ssh.FingerprintSHA256(key), Purpose: UnknownData, Forwarded: route.isForwarded, Message: r.Message,
		DataSHA256: hex.EncodeToString(digest[:]),
	}
	if login, isLogin := readLogin(r.Data, key); isLogin {
		signing.Purpose, signing.User = Login, login.user
		signing.HostKey, err = route.hostKeyOf(login)
		return signing, err
	}
	if signed, isSSHSIG := readSSHSIG(r.Data); isSSHSIG {
		signing.Purpose, signing.Namespace = OtherSignature, signed.Namespace
		if signed.Namespace == gitNamespace {
			signing.Purpose = GitCommit
		}
	}
	return signing, nil
}

// checkAlgorithm refuses RSA with SHA-1, whose collisions could make one approved signature serve for other bytes.
func (r SignRequest) checkAlgorithm(key ssh.PublicKey) error {
	isRSA := key.Type() == ssh.KeyAlgoRSA
	isSHA2 := r.Algorithm == ssh.KeyAlgoRSASHA256 || r.Algorithm == ssh.KeyAlgoRSASHA512
	switch {
	case isRSA && !isSHA2:
		return errors.New("an RSA key signs only with rsa-sha2-256 or rsa-sha2-512, and not with SHA-1")
	case !isRSA && r.Algorithm != "":
		return errors.New("only an RSA key has a choice of algorithm")
	}
	return nil
}

// Covers reports whether Data is of SSHSIG, and has the hash of this text.
func (r SignRequest) Covers(message string) bool {
	signed, isSSHSIG := readSSHSIG(r.Data)
	if !isSSHSIG || !utf8.ValidString(message) {
		return false
	}
	switch signed.HashAlgorithm {
	case "sha256":
		hash := sha256.Sum256([]byte(message))
		return bytes.Equal(hash[:], signed.Hash)
	case "sha512":
		hash := sha512.Sum512([]byte(message))
		return bytes.Equal(hash[:], signed.Hash)
	}
	return false
}

// sshsig is what follows the preamble in the signed bytes of OpenSSH's PROTOCOL.sshsig.
type sshsig struct {
	Namespace     string
	Reserved      []byte
	HashAlgorithm string
	Hash          []byte
}

func readSSHSIG(data []byte) (signed sshsig, ok bool) {
	rest, hasPreamble := bytes.CutPrefix(data, []byte(sshsigPreamble))
	if !hasPreamble || ssh.Unmarshal(rest, &signed) != nil {
		return sshsig{}, false
	}
	return signed, signed.Namespace != "" && utf8.ValidString(signed.Namespace)
}

// login is a request for user authentication.
type login struct {
	sessionID []byte
	user      string
	hostKey   string // its fingerprint, with the hostbound method
}

func readLogin(data []byte, key ssh.PublicKey) (login, bool) {
	var request struct {
		SessionID             []byte
		Type                  uint8
		User, Service, Method string
		HasSignature          bool
		Algorithm             string
		Key                   []byte
		Rest                  []byte `ssh:"rest"`
	}
	if ssh.Unmarshal(data, &request) != nil {
		return login{}, false
	}
	isUserauth := request.Type == userauthRequest && request.Service == "ssh-connection" && request.HasSignature
	isForThisKey := fingerprintOf(request.Key) == ssh.FingerprintSHA256(key)
	canBeShown := utf8.ValidString(request.User)
	if !isUserauth || !isForThisKey || !canBeShown {
		return login{}, false
	}
	found := login{sessionID: request.SessionID, user: request.User}
	switch request.Method {
	case "publickey":
		return found, len(request.Rest) == 0
	case hostboundMethod:
		var end struct{ HostKey []byte }
		if ssh.Unmarshal(request.Rest, &end) != nil {
			return login{}, false
		}
		found.hostKey = fingerprintOf(end.HostKey)
		return found, found.hostKey != ""
	}
	return login{}, false
}

// fingerprintOf returns the fingerprint of a key in wire form, or of the key that a certificate is for, as ssh-keygen
// does. It is empty for anything else.
func fingerprintOf(blob []byte) string {
	key, err := ssh.ParsePublicKey(blob)
	if err != nil {
		return ""
	}
	if certificate, ok := key.(*ssh.Certificate); ok {
		key = certificate.Key
	}
	return ssh.FingerprintSHA256(key)
}
