package hook

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"

	// Its tables are compiled in. The standard library takes two milliseconds to build its own, in each process.
	"github.com/cloudflare/circl/sign/ed25519"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/verdict"
)

// ClientName is the name under which all of the CLI's gates share one pairing.
const ClientName = "Assent CLI"

// pairing is what the quick check needs of the files that sdk/agent keeps. It only reads them.
type pairing struct {
	hostID           string
	hostKey          ed25519.PrivateKey
	serverKey        ed25519.PublicKey // nil unless an approval can be had and checked
	serverThumbprint string
}

var base64URL = base64.RawURLEncoding

// loadPairing returns as much as there is. What is missing or damaged is left for the SDK to mend or report.
func loadPairing(issuer, pinned string) (p pairing) {
	paired := readHomeTree("pairings", issuer+":"+ClientName)
	host := readHomeTree("hosts", issuer+":"+paired.TextAt("client_id")+":"+paired.TextAt("subject"))
	if p.hostID = host.TextAt("host_id"); p.hostID == "" {
		return p
	}
	seed, _ := base64URL.DecodeString(host.TextAt("key", "d"))
	public, _ := base64URL.DecodeString(host.TextAt("key", "x"))
	current := currentKey(paired)
	serverKey, _ := base64URL.DecodeString(current)
	thumbprint := sha256.Sum256([]byte(`{"crv":"Ed25519","kty":"OKP","x":"` + current + `"}`)) // RFC 7638
	p.serverThumbprint = base64URL.EncodeToString(thumbprint[:])

	isWhole := len(seed) == ed25519.SeedSize && len(public) == ed25519.PublicKeySize &&
		len(serverKey) == ed25519.PublicKeySize
	// After a rotation the two differ, and only the SDK can follow the endorsements from one to the other.
	isPinned := pinned == "" || pinned == p.serverThumbprint
	if isWhole && isPinned {
		p.hostKey, p.serverKey = slices.Concat(seed, public), serverKey
	}
	return p
}

// PairedHost returns the id of the host that hooks have registered with a server, or "".
func PairedHost(issuer string) string { return loadPairing(issuer, "").hostID }

// currentKey returns the x of the server's newest Ed25519 key.
func currentKey(paired strictjson.Node) string {
	keys, _ := paired.Member("server_keys")
	for _, key := range keys.Children {
		if key.TextAt("crv") == "Ed25519" {
			return key.TextAt("x")
		}
	}
	return ""
}

// homeFile names a file in ASSENT_HOME as sdk/agent does. It returns "" if there is no such folder.
func homeFile(kind, identity string) string {
	folder := os.Getenv("ASSENT_HOME")
	if folder == "" {
		base, err := os.UserConfigDir()
		if err != nil {
			return ""
		}
		folder = filepath.Join(base, "assent")
	}
	name := sha256.Sum256([]byte(identity))
	return filepath.Join(folder, kind, hex.EncodeToString(name[:])+".json")
}

func readHome(kind, identity string, record any) bool {
	data, err := os.ReadFile(homeFile(kind, identity))
	return err == nil && json.Unmarshal(data, record) == nil
}

// readHomeTree returns an empty tree for a file that is missing or damaged. A tree takes no reflection, whose
// first use on a type costs a hook more than the parsing does.
func readHomeTree(kind, identity string) strictjson.Node {
	data, _ := os.ReadFile(homeFile(kind, identity))
	tree, _ := strictjson.Parse(data)
	return tree
}

func (p pairing) sign(proof verdict.Proof) string {
	claims, _ := json.Marshal(proof) // which cannot fail for strings and numbers
	signed := base64URL.EncodeToString([]byte(`{"alg":"EdDSA","typ":"`+verdict.TypeHostProof+`"}`)) + "." +
		base64URL.EncodeToString(claims)
	return signed + "." + base64URL.EncodeToString(ed25519.Sign(p.hostKey, []byte(signed)))
}

// hasSigned reports whether the server has signed a JWT of a type, with a
// proof's id and digest. The key decides the algorithm.
func (p pairing) hasSigned(jwt, kind string, asked verdict.Proof) bool {
	parts := strings.Split(jwt, ".")
	if len(parts) != 3 || p.serverKey == nil {
		return false
	}
	var decoded [3][]byte
	for i, part := range parts {
		decoded[i], _ = base64URL.DecodeString(part) // a wrong part fails below
	}
	var header struct {
		Type string `json:"typ"`
	}
	var approved verdict.Proof
	isFromPinnedServer := ed25519.Verify(p.serverKey, []byte(parts[0]+"."+parts[1]), decoded[2])
	if !isFromPinnedServer || json.Unmarshal(decoded[0], &header) != nil || json.Unmarshal(decoded[1], &approved) != nil {
		return false
	}
	isOfKind := header.Type == kind           // the same key signs other things
	isForThisCheck := approved.ID == asked.ID // and not a replay of an earlier one
	isForThisCall := approved.Digest == asked.Digest
	return isOfKind && isForThisCheck && isForThisCall
}
