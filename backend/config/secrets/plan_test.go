package secrets_test

import (
	"encoding/base64"
	"slices"
	"strings"
	"testing"

	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/internal/secretuse"
)

type plan = secretuse.Plan

const api = "https://api.example"

func describe(t *testing.T, given plan) secretuse.Description {
	t.Helper()
	given.Name = "Demo"
	described, err := secrets.Describe(given)
	if err != nil {
		t.Fatal(err)
	}
	return described
}

func wantError(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), cause) {
		t.Fatalf("got %v, want an error with %q", err, cause)
	}
	if strings.Contains(err.Error(), "hunter2") {
		t.Errorf("the error repeats what may be a key: %v", err)
	}
}

func TestAURLBecomesOneOriginAndBasePath(t *testing.T) {
	for given, want := range map[string]string{
		"https://API.Example:443/":                "https://api.example",
		"HTTPS://api.example:08443/v1/":           "https://api.example:8443/v1",
		"https://api.example:80":                  "https://api.example:80",
		"https://api.example:":                    "https://api.example",
		"https://api.example/%76%31/group%2fname": "https://api.example/v1/group%2Fname",
		"https://xn--bcher-kva.example/a b":       "https://xn--bcher-kva.example/a%20b",
		"http://localhost:80":                     "http://localhost",
		"http://127.0.0.1:8080/api":               "http://127.0.0.1:8080/api",
		"http://[0:0:0:0:0:0:0:1]:8080":           "http://[::1]:8080",
		"https://[2001:DB8::443]":                 "https://[2001:db8::443]",
	} {
		t.Run(given, func(t *testing.T) {
			if got := describe(t, plan{API: given}).Reaches[0].URL(); got != want {
				t.Errorf("got %s, want %s", got, want)
			}
		})
	}
}

func TestAPlanIsRefused(t *testing.T) {
	for name, test := range map[string]struct {
		plan  plan
		cause string
	}{
		"nothing":               {plan{}, "needs an API's URL"},
		"no scheme":             {plan{API: "api.example/hunter2"}, "absolute URL"},
		"plain http":            {plan{API: "http://api.example"}, "must use https"},
		"loopback by its name":  {plan{API: "http://localhost.example"}, "must use https"},
		"another scheme":        {plan{API: "ftp://localhost"}, "must use https"},
		"userinfo":              {plan{API: "https://me:hunter2@api.example"}, "no credentials"},
		"query":                 {plan{API: api + "/?key=hunter2"}, "no query"},
		"empty query":           {plan{API: api + "?"}, "no query"},
		"fragment":              {plan{API: api + "#"}, "no fragment"},
		"dots":                  {plan{API: api + "/v1/../admin"}, ".. segment"},
		"encoded dots":          {plan{API: api + "/v1/%252e%252E"}, ".. segment"},
		"double slash":          {plan{API: api + "/v1//"}, "double slash"},
		"backslash":             {plan{API: api + `/a\b`}, "backslash"},
		"wildcard":              {plan{API: "https://*.example"}, "no wildcard"},
		"look-alike":            {plan{API: "https://аpi.example"}, "in ASCII"},
		"final dot":             {plan{API: "https://api.example."}, "final dot"},
		"short address":         {plan{API: "https://127.1"}, "one host"},
		"port":                  {plan{API: api + ":70000"}, "a port"},
		"header with its value": {plan{API: api, Header: "X-Key: hunter2"}, "only a name"},
		"framing header":        {plan{API: api, Header: "Host"}, "cannot carry a key"},
		"scheme with the key":   {plan{API: api, Scheme: "Bearer hunter2"}, "one short word"},
		"user with a password":  {plan{API: api, User: "me:hunter2"}, "no colon"},
		"user without Basic":    {plan{API: api, User: "me", Scheme: "token"}, "only with the scheme Basic"},
		"variable with a value": {plan{API: api, KeyVariables: []string{"KEY=hunter2"}}, "only a name"},
		"reserved variable":     {plan{API: api, URLVariables: []string{"https_proxy"}}, "another use"},
		"Assent's own variable": {plan{API: api, URLVariables: []string{"ASSENT_URL"}}, "another use"},
		"variable for both":     {plan{Preset: "openai", URLVariables: []string{"OPENAI_API_KEY"}}, "both"},
		"too many variables":    {plan{API: api, KeyVariables: slices.Repeat([]string{"A"}, 17)}, "at most 16"},
		"unknown preset":        {plan{Preset: "hunter2"}, "one of github, openai, anthropic, npm, stripe"},
		"preset with a header":  {plan{Preset: "npm", Header: "x-key"}, "its own header"},
		"preset with a bad URL": {plan{Preset: "npm", API: "http://npm.example"}, "must use https"},
		"SSH key with an API":   {plan{PublicKey: "ssh-ed25519 AAAA", API: api}, "takes no API"},
		"unreadable public key": {plan{PublicKey: "hunter2"}, "cannot be read"},
	} {
		t.Run(name, func(t *testing.T) {
			test.plan.Name = "demo"
			_, err := secrets.Describe(test.plan)
			wantError(t, err, test.cause)
		})
	}
	for _, name := range []string{"", "1st", "a,b", "hunter2 ", "é", "demo\n", strings.Repeat("a", 33)} {
		_, err := secrets.Describe(plan{Name: name, API: api})
		wantError(t, err, "a secret's name")
	}
}

func TestAssentsOwnAddressIsRefused(t *testing.T) {
	const issuer = "http://localhost:7466"
	for _, own := range []string{issuer + "/owner", "http://127.0.0.2:7466", "http://[::1]:7466", "https://a.localhost:7466", "https://0.0.0.0:7466"} {
		wantError(t, secrets.CheckNotOwn(describe(t, plan{API: own}), issuer), "own address")
	}
	for _, other := range []string{"http://localhost:7467", api + ":7466"} {
		if err := secrets.CheckNotOwn(describe(t, plan{API: other}), issuer); err != nil {
			t.Errorf("%s: %v", other, err)
		}
	}
}

func basic(pair string) string {
	return "Authorization: Basic " + base64.StdEncoding.EncodeToString([]byte(pair))
}

func TestTheKeyGoesInItsForm(t *testing.T) {
	const bearer, nowhere = "Authorization: Bearer KEY", ""
	enterprise := plan{Preset: "github", API: api + "/api/v3"}
	for name, test := range map[string]struct {
		plan               plan
		origin, path, want string
	}{
		"by default":            {plan{API: api}, api, "/", bearer},
		"git by default":        {plan{API: api}, api, "/a.git/info/refs", bearer},
		"another header":        {plan{API: api, Header: "x-key"}, api, "/", "x-key: KEY"},
		"bare in Authorization": {plan{API: api, Header: "Authorization"}, api, "/", "Authorization: KEY"},
		"another scheme":        {plan{API: api, Scheme: "token"}, api, "/", "Authorization: token KEY"},
		"as the password":       {plan{API: api, User: "me"}, api, "/", basic("me:KEY")},
		"as the user":           {plan{API: api, Scheme: "basic"}, api, "/", basic("KEY:")},
		"git's user for git":    {plan{API: api, GitUser: "oauth2"}, api, "/a/git-receive-pack", basic("oauth2:KEY")},
		"git's user elsewhere":  {plan{API: api, GitUser: "oauth2"}, api, "/api/v4/user", bearer},
		"the base path":         {plan{API: api + "/v1"}, api, "/v1", bearer},
		"a longer name":         {plan{API: api + "/v1"}, api, "/v10", nowhere},
		"another port":          {plan{API: api}, api + ":8443", "/", nowhere},
		"GitHub's API":          {plan{Preset: "GitHub"}, "https://api.github.com", "/user", bearer},
		"GitHub's uploads":      {plan{Preset: "github"}, "https://uploads.github.com", "/repos", bearer},
		"GitHub's git":          {plan{Preset: "github"}, "https://github.com", "/a/b.git/info/refs", basic("x-access-token:KEY")},
		"GitHub's sibling":      {plan{Preset: "github"}, "https://gist.github.com", "/", nowhere},
		"Enterprise's REST":     {enterprise, api, "/api/v3/repos/a/b/contents/info/refs", bearer},
		"Enterprise's GraphQL":  {enterprise, api, "/api/graphql", bearer},
		"Enterprise's git":      {enterprise, api, "/a/b/git-upload-pack", basic("x-access-token:KEY")},
		"Enterprise at GitHub":  {enterprise, "https://github.com", "/", nowhere},
		"OpenAI":                {plan{Preset: "openai"}, "https://api.openai.com", "/v1/models", bearer},
		"Anthropic":             {plan{Preset: "anthropic"}, "https://api.anthropic.com", "/v1/messages", "x-api-key: KEY"},
		"npm":                   {plan{Preset: "npm"}, "https://registry.npmjs.org", "/-/whoami", bearer},
		"Stripe's files":        {plan{Preset: "stripe"}, "https://files.stripe.com", "/v1/files", bearer},
		"a stand-in for Stripe": {plan{Preset: "stripe", API: api}, "https://files.stripe.com", "/v1/files", nowhere},
	} {
		t.Run(name, func(t *testing.T) {
			secret, got := secrets.Secret{Description: describe(t, test.plan), Key: secrets.NewKey("KEY")}, nowhere
			if reach, found := secret.ReachOf(test.origin, test.path); found {
				header, value := secret.Credential(reach, test.path)
				got = header + ": " + value
			}
			if got != test.want {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}

func TestAProgramGetsTheVariables(t *testing.T) {
	for want, given := range map[string]plan{
		"A=k B=u":                                  {API: api, KeyVariables: []string{"A", "A"}, URLVariables: []string{"B"}},
		"GH_TOKEN=k GITHUB_TOKEN=k PAT=k":          {Preset: "github", KeyVariables: []string{"GH_TOKEN", "PAT"}},
		"OPENAI_API_KEY=k OPENAI_BASE_URL=u":       {Preset: "openai"},
		"ANTHROPIC_API_KEY=k ANTHROPIC_BASE_URL=u": {Preset: "anthropic"},
		"STRIPE_API_KEY=k STRIPE_SECRET_KEY=k":     {Preset: "stripe"},

		"GH_ENTERPRISE_TOKEN=k GITHUB_ENTERPRISE_TOKEN=k GH_HOST=api.example:8443": {Preset: "github", API: api + ":8443"},
		"NPM_TOKEN=k NODE_AUTH_TOKEN=k npm_config_//api.example/npm/:_authToken=k": {Preset: "npm", API: api + "/npm/"},
	} {
		t.Run(want, func(t *testing.T) {
			got := strings.Join(describe(t, given).Environment("u", "k"), " ")
			if got != "ASSENT_DEMO_URL=u ASSENT_DEMO_KEY=k "+want {
				t.Errorf("got %s", got)
			}
		})
	}
}
