package secretuse

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/internal/memo"
)

// ListingPath is where a paired client gets the [Listing].
const ListingPath = "/secrets/list"

// Kind is what a secret is used for.
type Kind string

// The kinds of secret.
const (
	API Kind = "api"
	SSH Kind = "ssh"
)

// Description is all that may be told about a secret. It has nothing of the key.
type Description struct {
	ID     string `json:"id,omitempty"` // new each time a key is stored under the name
	Name   string `json:"name"`
	Kind   Kind   `json:"kind"`
	Preset string `json:"preset,omitempty"`

	// Reaches are where an API's key may go. ASSENT_<NAME>_URL stands for the first.
	Reaches []Reach `json:"reaches,omitempty"`
	// These name the variables that hold the stand-in key, the local URL, and the host of the first reach.
	KeyVariables  []string `json:"key_variables,omitempty"`
	URLVariables  []string `json:"url_variables,omitempty"`
	HostVariables []string `json:"host_variables,omitempty"`

	PublicKey   string `json:"public_key,omitempty"`  // of an SSH key, as in authorized_keys
	Fingerprint string `json:"fingerprint,omitempty"` // likewise, as ssh-keygen -l prints it

	AddedAt time.Time `json:"added_at,omitzero"`
}

// Reach is one place where an API's key may go, and the form that it goes in.
type Reach struct {
	Origin   string `json:"origin"`              // scheme://host[:port], in lower case and without a default port
	BasePath string `json:"base_path,omitempty"` // with a leading slash and no trailing one; empty for the whole origin
	Header   string `json:"header"`
	Scheme   string `json:"scheme,omitempty"` // the word before the key, such as Bearer; empty for the bare key
	// User goes with the scheme Basic, whose password is then the key. Without it, the key is the user.
	User string `json:"user,omitempty"`
	// GitUser, if set, has git's own requests carry the key as this user's password, whatever the rest says.
	GitUser string `json:"git_user,omitempty"`
}

// URL returns the origin and the base path.
func (r Reach) URL() string { return r.Origin + r.BasePath }

// Covers reports whether a canonical origin and path lie within the reach.
func (r Reach) Covers(origin, path string) bool {
	return origin == r.Origin && (path == r.BasePath || strings.HasPrefix(path, r.BasePath+"/"))
}

// Summary says in a few words what the key is for.
func (d Description) Summary() string {
	if d.Kind == SSH {
		return "for SSH"
	}
	var urls []string
	for _, reach := range d.Reaches {
		urls = append(urls, reach.URL())
	}
	return "for " + strings.Join(urls, ", ")
}

// ReachOf returns the narrowest reach that covers a canonical origin and path, and whether any does.
func (d Description) ReachOf(origin, path string) (narrowest Reach, found bool) {
	for _, reach := range d.Reaches {
		if reach.Covers(origin, path) && (!found || len(reach.BasePath) > len(narrowest.BasePath)) {
			narrowest, found = reach, true
		}
	}
	return narrowest, found
}

// Environment returns, as NAME=value, the variables that point a program at an API's local URL and stand-in key.
func (d Description) Environment(localURL, standIn string) []string {
	prefix := "ASSENT_" + InVariable(d.Name)
	variables := []string{prefix + "_URL=" + localURL, prefix + "_KEY=" + standIn}
	for _, name := range d.KeyVariables {
		variables = append(variables, name+"="+standIn)
	}
	for _, name := range d.URLVariables {
		variables = append(variables, name+"="+localURL)
	}
	for _, name := range d.HostVariables {
		if origin, err := url.Parse(d.Reaches[0].Origin); err == nil {
			variables = append(variables, name+"="+origin.Host)
		}
	}
	return variables
}

var namePattern = memo.MustCompile(`^[A-Za-z][A-Za-z0-9_-]{0,31}$`)

// ParseName returns a secret's name in lower case. Its error does not repeat the text, which may be a key.
func ParseName(text string) (string, error) {
	if !namePattern.MatchString(text) {
		return "", errors.New("a secret's name is a letter and then up to 31 letters, digits, - or _")
	}
	return strings.ToLower(text), nil
}

// InVariable returns a secret's name as it is spelt within the name of a variable.
func InVariable(name string) string { return strings.ToUpper(strings.ReplaceAll(name, "-", "_")) }

// Listing is the owner's secrets, in the order of their names.
type Listing struct {
	Secrets []Description `json:"secrets"`
}

// Find returns the secret with a name, given in any letter case.
func (l Listing) Find(name string) (Description, error) {
	name, err := ParseName(name)
	if err != nil {
		return Description{}, err
	}
	index := slices.IndexFunc(l.Secrets, func(each Description) bool { return each.Name == name })
	if index < 0 {
		return Description{}, fmt.Errorf("there is no secret named %s; assent secret list shows those there are", name)
	}
	return l.Secrets[index], nil
}

// Querier reads from the server as a paired client. The SDK's Agent is one.
type Querier interface {
	Query(ctx context.Context, path string, question, answer any) error
}

// FetchListing gets the listing from the server.
func FetchListing(ctx context.Context, server Querier) (listing Listing, err error) {
	err = server.Query(ctx, ListingPath, struct{}{}, &listing)
	return listing, err
}
