package secretuse

// APICallType is the capability, and the detail's type, of one HTTP request with a secret's key.
const APICallType = "secret_api_call"

// APICallPath is where the token of an approved APICall is posted, once, with the call's body as its own. The
// server takes the rest of the call from the approved detail, so the caller has no way to name another.
const APICallPath = "/secrets/call"

// BadGateway is the error of APICallPath for an approved call that got no answer, or none that can be passed on.
const BadGateway = "bad_gateway"

// MaxShownBody is the size of the largest body that an APICall carries as text.
const MaxShownBody = 1 << 20

// APICall is one HTTP request, as the owner and the rules see it. The server holds the request to all of it but Asker.
type APICall struct {
	Type   string `json:"type"`
	Secret string `json:"secret"` // its name
	Method string `json:"method"` // in upper case
	Origin string `json:"origin"` // scheme://host[:port], as the secret's reach has it
	Path   string `json:"path"`   // the whole of it, as CanonicalPath returns it
	Query  string `json:"query,omitempty"`
	// Headers are those that go upstream, by their names in lower case, but for the key and the transport headers.
	Headers map[string]string `json:"headers,omitempty"`
	Content
	Asker
}

// Content describes a request's body. It is empty for an empty one.
type Content struct {
	// Body is the text, after gzip if it is so encoded. It is absent unless that is UTF-8 of at most MaxShownBody bytes.
	Body       string   `json:"body,omitempty"`
	BodySHA256 string   `json:"body_sha256,omitempty"` // of the bytes as they are sent, in hexadecimal
	BodyBytes  int64    `json:"body_bytes,omitempty"`
	Git        *GitPush `json:"git,omitempty"` // absent unless the call is a push
}

// GitPush is what a request to git-receive-pack would change.
type GitPush struct {
	Updates []RefUpdate `json:"updates"`
}

// RefUpdate moves a ref between two object ids. Old is all zeros for a new ref, and New for a deletion.
type RefUpdate struct {
	Ref string `json:"ref"`
	Old string `json:"old"`
	New string `json:"new"`
}

// URL returns where the call goes.
func (c APICall) URL() string {
	if c.Query == "" {
		return c.Origin + c.Path
	}
	return c.Origin + c.Path + "?" + c.Query
}
