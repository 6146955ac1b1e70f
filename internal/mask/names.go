package mask

import (
	"slices"
	"strings"
	"unicode"
)

// secrecy is how sure a name makes it that its value is a secret.
type secrecy int

const (
	none     secrecy = iota
	possible         // as with "key", which also names a column to sort by
	certain
)

// hides reports whether a value under such a name is masked.
func (s secrecy) hides(value string) bool {
	const shortestKey = 12
	switch {
	case s == none, isPath(value), value == "true", value == "false", value == "null":
		return false
	case s == possible:
		return len(value) >= shortestKey && !strings.ContainsAny(value, "/. ") ||
			len(value) >= 2*shortestKey && looksRandom(value)
	}
	return true
}

var (
	// These also end a word, as in PGPASSWORD.
	secretEndings = []string{
		"password", "passwd", "passphrase", "passcode", "secret", "token", "apikey", "accesskey", "secretkey", "privatekey",
		"credential", "credentials", "authorization", "cookie", "sshpass", "dbpass", "pgpass", "requirepass", "mnemonic",
		"authkey", "masterkey", "encryptionkey", "signingkey",
	}
	secretWords = []string{"pass", "pwd", "pw", "pat", "otp", "jwt", "creds", "bearer", "storepass", "keypass"}
	// After one of these, "key" is no secret.
	openKeys = []string{
		"public", "pub", "primary", "foreign", "sort", "partition", "cache", "idempotency", "object", "project", "issue",
		"host",
	}
	// A name that ends in one of these is about a secret, or is a file's.
	aboutSecrets = []string{
		"file", "path", "dir", "name", "id", "ids", "url", "uri", "endpoint", "stdin", "type", "count", "limit", "length",
		"size", "ttl",
		"env", "sock", "helper", "store", "mode", "method", "user", "username", "host", "port", "enabled", "jar", "test",
		"tests", "spec",
		"go", "js", "ts", "tsx", "py", "rs", "rb", "java", "md", "txt", "json", "yaml", "yml", "pem",
	}
)

func secrecyOf(name string) (found secrecy) {
	const longestName = 80
	if len(name) > longestName {
		return none
	}
	parts := partsOf(name)
	if len(parts) == 0 || slices.Contains(aboutSecrets, parts[len(parts)-1]) || parts[0] == "no" {
		return none
	}
	for i, part := range parts {
		endsPart := func(ending string) bool { return strings.HasSuffix(part, ending) }
		switch {
		case slices.Contains(secretWords, part), slices.ContainsFunc(secretEndings, endsPart):
			return certain
		case part != "key" && part != "auth":
		case i == 0:
			found = possible
		case !slices.Contains(openKeys, parts[i-1]):
			return certain
		}
	}
	return found
}

// partsOf splits API_KEY, api-key and apiKey alike, and gives the parts in lower case.
func partsOf(name string) (parts []string) {
	for field := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) }) {
		start := 0
		for i := 1; i < len(field); i++ {
			if isUpper(field[i]) && !isUpper(field[i-1]) {
				parts, start = append(parts, strings.ToLower(field[start:i])), i
			}
		}
		parts = append(parts, strings.ToLower(field[start:]))
	}
	return parts
}

func isSecretFlag(word string) bool {
	return strings.HasPrefix(word, "-") && !strings.ContainsAny(word, "= ") && secrecyOf(word) == certain
}

// isPath tells a file that holds a secret from a secret in base64, which may start with a slash too.
func isPath(value string) bool {
	if strings.HasPrefix(value, "/") {
		return strings.Count(value, "/") > 1 && (strings.Contains(value, ".") || !looksRandom(value))
	}
	return strings.HasPrefix(value, "~/") || strings.HasPrefix(value, "./") || strings.HasPrefix(value, "../")
}

func looksRandom(value string) bool {
	return strings.ContainsFunc(value, unicode.IsDigit) && strings.ContainsFunc(value, unicode.IsUpper)
}

// The starts of the tokens that well-known services issue.
var tokenPrefixes = []string{
	"sk-", "sk_live_", "sk_test_", "rk_live_", "rk_test_", "whsec_", "ghp_", "gho_", "ghu_", "ghs_", "ghr_", "github_pat_",
	"glpat-",
	"xoxa-", "xoxb-", "xoxc-", "xoxe-", "xoxp-", "xoxr-", "xoxs-", "xapp-", "AIza", "ya29.", "GOCSPX-", "pypi-AgE", "hvs.",
	"dop_v1_",
	"dckr_pat_", "shpat_", "tskey-", "lin_api_", "sbp_", "gsk_", "xai-", "SG.", "AGE-SECRET-KEY-",
}

// hasTokenShape reports whether a word is a token by itself, whatever stands around it.
func hasTokenShape(word string) bool {
	const shortest, longWithoutDigits = 12, 32
	if len(word) < shortest {
		return false
	}
	starts := func(prefix string) bool { return strings.HasPrefix(word, prefix) }
	switch {
	case starts("AKIA"), starts("ASIA"): // AWS
		return len(word) >= 16 && !strings.ContainsAny(word, "_-") && word[:16] == strings.ToUpper(word[:16])
	case starts("eyJ"): // a JWT
		return strings.Count(word, ".") >= 2
	case starts("npm_"), starts("hf_"): // which also start the names of settings
		return len(word) >= longWithoutDigits && strings.Count(word, "_") == 1
	}
	isUnlikeName := func() bool { // such as sk-learn-notes
		return len(word) >= longWithoutDigits || strings.ContainsAny(word[3:], "0123456789") ||
			word[3:] != strings.ToLower(word[3:])
	}
	return slices.ContainsFunc(tokenPrefixes, starts) && isUnlikeName()
}

// passwordFlag returns the short flag with which a program, or a subcommand, takes a password.
func passwordFlag(word string) (flag string, isAttachedOnly bool) {
	switch word {
	case "mysql", "mysqldump", "mysqladmin", "mysqlimport", "mysqlsh", "mariadb", "mariadb-dump", "7z", "7za":
		return "-p", true // since a word after it is the database
	case "sshpass", "login", "mongo", "mongosh", "mongodump", "mongorestore", "twine":
		return "-p", false
	case "redis-cli", "valkey-cli":
		return "-a", false
	case "sqlcmd", "zip", "unzip", "mosquitto_pub", "mosquitto_sub":
		return "-P", false
	case "ldapsearch", "ldapadd", "ldapmodify", "add-generic-password":
		return "-w", false
	case "ssh-keygen":
		return "-N", false
	case "vercel":
		return "-t", false
	case "openssl":
		return "-k", false
	case "curl", "secret": // a cookie, and the body in gh secret set
		return "-b", false
	}
	return "", false
}

// precedesSecret reports whether a word is followed by a secret that has no flag or name, given the word before it.
func precedesSecret(previous, word string) bool {
	switch {
	case word == "login":
		return previous == "vault" || previous == "cargo"
	case strings.EqualFold(word, "by"): // IDENTIFIED BY, and IDENTIFIED WITH caching_sha2_password BY
		return strings.EqualFold(previous, "identified") || strings.HasSuffix(previous, "_password")
	}
	return word == "ConvertTo-SecureString" || word == "authtoken"
}

// These stand before "secret" where the name of one follows, and not its value.
var verbsOnSecrets = []string{"get", "describe", "edit", "patch", "delete"}

func isUpper(b byte) bool { return 'A' <= b && b <= 'Z' }

func isWordByte(b byte) bool {
	return 'a' <= b && b <= 'z' || isUpper(b) || '0' <= b && b <= '9' || b == '_' || b == '-' || b == '.'
}
