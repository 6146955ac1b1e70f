package secrets

import (
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/crypto/ssh"

	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
)

// MaxKeyBytes bounds what is read as a key. The largest RSA key fits.
const MaxKeyBytes = 16 << 10

// ErrNeedsPassphrase is what ReadSSHKey returns for a protected key, if it is given no passphrase.
var ErrNeedsPassphrase = errors.New("the SSH key is protected by a passphrase")

// tidy takes off what an editor, a shell or a clipboard puts around a key.
func tidy(input []byte) (string, error) {
	text := strings.TrimSpace(string(strictjson.FromEditor(input)))
	switch {
	case len(input) > MaxKeyBytes:
		return "", fmt.Errorf("the key has more than %d KiB, so it is something else", MaxKeyBytes>>10)
	case text == "":
		return "", errors.New("the key is empty")
	}
	return text, nil
}

// ReadAPIKey returns the API key that was typed, pasted or piped.
func ReadAPIKey(input []byte) (Key, error) {
	text, err := tidy(input)
	switch {
	case err != nil:
		return Key{}, err
	case strings.HasPrefix(text, "-----BEGIN"):
		return Key{}, errors.New("that is a private key, and not an API's key; add it as an SSH key")
	case strings.ContainsAny(text, "\r\n"):
		return Key{}, errors.New("the key has more than one line")
	case !utf8.ValidString(text), strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) }):
		return Key{}, errors.New("the key has a control or invisible character, which no header can carry")
	}
	return NewKey(text), nil
}

// ReadSSHKey reads a private key in OpenSSH's format or in PEM. It returns that
// without its passphrase and its comment, and the public key as in authorized_keys.
func ReadSSHKey(input []byte, passphrase string) (_ Key, public string, _ error) {
	text, err := tidy(input)
	if err != nil {
		return Key{}, "", err
	}
	private, err := parsePrivateKey(text, passphrase)
	if err != nil {
		return Key{}, "", err
	}
	signer, err := ssh.NewSignerFromKey(private)
	if err != nil {
		return Key{}, "", errSSHType
	}
	if err := checkSSHType(signer.PublicKey()); err != nil {
		return Key{}, "", err
	}
	if !signsForItself(signer) {
		return Key{}, "", errors.New("the SSH key is damaged: its two halves do not belong together")
	}
	block, err := ssh.MarshalPrivateKey(private, "")
	if err != nil {
		return Key{}, "", errSSHType
	}
	return NewKey(string(pem.EncodeToMemory(block))), authorizedKey(signer.PublicKey()), nil
}

// parsePrivateKey has its own words for each failure, since the parser's could quote the key.
func parsePrivateKey(text, passphrase string) (any, error) {
	private, err := ssh.ParseRawPrivateKey([]byte(text))
	if _, isProtected := errors.AsType[*ssh.PassphraseMissingError](err); isProtected {
		if passphrase == "" {
			return nil, ErrNeedsPassphrase
		}
		private, err = ssh.ParseRawPrivateKeyWithPassphrase([]byte(text), []byte(passphrase))
	}
	_, _, _, _, notPublic := ssh.ParseAuthorizedKey([]byte(text))
	switch {
	case err == nil:
		return private, nil
	case errors.Is(err, x509.IncorrectPasswordError):
		return nil, errors.New("that is not the SSH key's passphrase")
	case notPublic == nil:
		return nil, errors.New("that is a public key; give the private one, whose file has no .pub")
	case strings.HasPrefix(text, "-----BEGIN ENCRYPTED"):
		return nil, errors.New("the SSH key is in encrypted PKCS #8; ssh-keygen -p rewrites it in OpenSSH's format")
	}
	return nil, errors.New("that is not a whole Ed25519, ECDSA or RSA private key, in OpenSSH's format or in PEM")
}

func signsForItself(signer ssh.Signer) bool {
	probe := []byte(rand.Text())
	signature, err := signer.Sign(rand.Reader, probe)
	return err == nil && signer.PublicKey().Verify(probe, signature) == nil
}

var errSSHType = errors.New("an SSH key must be Ed25519, ECDSA, or RSA of at least 2048 bits")

func checkSSHType(public ssh.PublicKey) error {
	switch public.Type() {
	case ssh.KeyAlgoED25519, ssh.KeyAlgoECDSA256, ssh.KeyAlgoECDSA384, ssh.KeyAlgoECDSA521:
		return nil
	case ssh.KeyAlgoRSA:
		if public.(ssh.CryptoPublicKey).CryptoPublicKey().(*rsa.PublicKey).N.BitLen() >= 2048 {
			return nil
		}
	}
	return errSSHType
}

func authorizedKey(public ssh.PublicKey) string {
	return strings.TrimSpace(string(ssh.MarshalAuthorizedKey(public)))
}

// New joins a description and its key, unless the key is not one for it.
func New(described secretuse.Description, input string) (Secret, error) {
	if described.Kind == secretuse.SSH {
		key, public, err := ReadSSHKey([]byte(input), "")
		if err == nil && public != described.PublicKey {
			err = errors.New("the SSH key is not the one that was described")
		}
		return Secret{Description: described, Key: key}, err
	}
	key, err := ReadAPIKey([]byte(input))
	if err == nil {
		key, err = withoutScheme(key, described.Reaches[0])
	}
	if err != nil {
		return Secret{}, err
	}
	shown, err := strictjson.Marshal(described)
	const shortestKey = 12 // anything shorter may be there by chance
	isShown := strings.Contains(strings.ToLower(string(shown)), strings.ToLower(key.Reveal()))
	if isShown && len(key.Reveal()) >= shortestKey {
		return Secret{}, errors.New("the key is also in the secret's name, URL or header, which cards and programs see")
	}
	return Secret{Description: described, Key: key}, err
}

// withoutScheme takes off the header's name and the scheme, if they were pasted with a key. The reach adds them again.
func withoutScheme(key Key, reach secretuse.Reach) (Key, error) {
	text := key.Reveal()
	for {
		word, rest, _ := strings.Cut(text, " ")
		isHeader := strings.EqualFold(word, reach.Header+":")
		isScheme := reach.Scheme != "" && strings.EqualFold(word, reach.Scheme)
		switch {
		case !isHeader && !isScheme:
			return NewKey(text), nil
		case rest == "":
			return Key{}, errors.New("that is only the start of a header, and the key is missing")
		case isScheme && reach.Scheme == basicScheme: // what follows is encoded, and would be encoded again
			return Key{}, errors.New("the key begins with Basic; give it as it is before base64, without that word")
		}
		text = strings.TrimSpace(rest)
	}
}
