package secrets

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
)

// Describe checks a plan, and returns the secret that it makes, still without an ID.
// No error repeats a part of the plan, since a key may have been typed in the wrong place.
func Describe(plan secretuse.Plan) (described secretuse.Description, err error) {
	name, err := secretuse.ParseName(plan.Name)
	switch {
	case err != nil:
		return described, err
	case plan.PublicKey != "":
		described, err = describeSSH(plan)
	default:
		described, err = describeAPI(plan)
	}
	described.Name = name
	return described, err
}

func describeSSH(plan secretuse.Plan) (none secretuse.Description, _ error) {
	if !reflect.DeepEqual(plan, secretuse.Plan{Name: plan.Name, PublicKey: plan.PublicKey}) {
		return none, errors.New("an SSH key takes no API, preset, header or variable")
	}
	public, _, _, _, err := ssh.ParseAuthorizedKey([]byte(plan.PublicKey))
	if err != nil {
		return none, errors.New("the public key cannot be read")
	}
	return secretuse.Description{
		Kind: secretuse.SSH, PublicKey: authorizedKey(public), Fingerprint: ssh.FingerprintSHA256(public),
	}, checkSSHType(public)
}

func describeAPI(plan secretuse.Plan) (described secretuse.Description, err error) {
	switch {
	case plan.Preset != "":
		described, err = describePreset(plan)
	case plan.API == "":
		err = errors.New("a secret needs an API's URL, a preset or an SSH key")
	default:
		var reach secretuse.Reach
		reach, err = reachOf(plan)
		described.Reaches = []secretuse.Reach{reach}
	}
	if err != nil {
		return described, err
	}
	described.Kind = secretuse.API
	described.KeyVariables = union(described.KeyVariables, plan.KeyVariables)
	described.URLVariables = union(described.URLVariables, plan.URLVariables)
	return described, checkVariables(plan, described)
}

func union(first, second []string) (all []string) {
	for _, name := range slices.Concat(first, second) {
		if !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return all
}

var (
	headerPattern   = memo.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,63}$`)
	schemePattern   = memo.MustCompile(`^([A-Za-z][A-Za-z0-9-]{0,19})?$`)
	userPattern     = memo.MustCompile(`^[!-9;-~]{0,128}$`) // printable, and without the colon that ends it
	variablePattern = memo.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,63}$`)
)

// These frame or route a request, so a key in one would be dropped or would break it.
var framingHeaders = []string{
	"host", "connection", "keep-alive", "te", "trailer", "transfer-encoding", "upgrade", "expect",
	"content-length", "content-type", "content-encoding", "accept-encoding", "proxy-authorization", "proxy-connection",
}

// reachOf returns the one reach of a plan without a preset.
func reachOf(plan secretuse.Plan) (secretuse.Reach, error) {
	reach, err := parseAPI(plan.API)
	reach.Header, reach.Scheme = cmp.Or(plan.Header, authorization), plan.Scheme
	reach.User, reach.GitUser = plan.User, plan.GitUser
	switch {
	case strings.EqualFold(plan.Scheme, basicScheme), plan.Scheme == "" && plan.User != "":
		reach.Scheme = basicScheme
	case plan.Scheme == "" && plan.Header == "":
		reach.Scheme = bearerScheme
	}
	switch {
	case err != nil:
		return reach, err
	case !headerPattern.MatchString(reach.Header):
		return reach, errors.New("the header must be only a name, such as x-api-key")
	case slices.Contains(framingHeaders, strings.ToLower(reach.Header)):
		return reach, errors.New("that header is part of how a request travels, and cannot carry a key")
	case !schemePattern.MatchString(reach.Scheme):
		return reach, errors.New("the scheme must be one short word, such as Bearer or token")
	case !userPattern.MatchString(reach.User), !userPattern.MatchString(reach.GitUser):
		return reach, errors.New("a user's name has at most 128 characters of ASCII, and no colon or space")
	case reach.User != "" && reach.Scheme != basicScheme:
		return reach, errors.New("a user goes only with the scheme Basic")
	}
	return reach, nil
}

func checkVariables(plan secretuse.Plan, described secretuse.Description) error {
	const most = 16
	asked := slices.Concat(plan.KeyVariables, plan.URLVariables)
	if len(asked) > most {
		return fmt.Errorf("a secret sets at most %d variables", most)
	}
	for _, name := range asked {
		if !variablePattern.MatchString(name) {
			return errors.New("a variable must be only a name, such as MY_API_KEY")
		}
		if isReservedVariable(strings.ToUpper(name)) {
			return fmt.Errorf("the variable %s has another use, so a secret cannot set it", name)
		}
	}
	all := slices.Concat(described.KeyVariables, described.URLVariables, described.HostVariables)
	if len(union(all, nil)) != len(all) {
		return errors.New("one variable cannot hold both the key and the address")
	}
	return nil
}

// isReservedVariable reports whether assent with sets a variable itself, or no program would start with it changed.
func isReservedVariable(name string) bool {
	reserved := []string{
		"PATH", "HOME", "SHELL", "SSH_AUTH_SOCK", "HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "NO_PROXY",
		"SSL_CERT_FILE", "CURL_CA_BUNDLE", "REQUESTS_CA_BUNDLE", "GIT_SSL_CAINFO", "NODE_EXTRA_CA_CERTS",
	}
	return slices.Contains(reserved, name) || strings.HasPrefix(name, "ASSENT_")
}
