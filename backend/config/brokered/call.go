package brokered

import (
	"strings"

	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
)

// call is a secret_api_call, read as widely as any server might read it.
type call struct {
	detail                    strictjson.Node
	method, path, query, body string
	// parameters are those of the query and of the body, repeats included.
	parameters []parameter
	// isWhole means that the body is empty, or has one reading, all of which is in parameters.
	isWhole bool
}

func callOf(detail strictjson.Node) call {
	c := call{
		detail: detail, method: detail.TextAt("method"), path: detail.TextAt("path"),
		query: detail.TextAt("query"), body: detail.TextAt("body"),
	}
	c.parameters = pairsOf(c.query)
	c.readBody()
	return c
}

func (c call) host() string {
	_, host, _ := strings.Cut(c.detail.TextAt("origin"), "://")
	return short(host)
}

// plainPath is the path with its escapes decoded and its slashes merged.
func (c call) plainPath() string {
	readings := secretuse.PathReadings(c.path)
	return readings[len(readings)-1]
}

// header returns a header's values under each spelling of its name.
func (c call) header(name string) (values []string) {
	headers, _ := c.detail.Member("headers")
	for _, header := range headers.Children {
		if secretuse.PlainHeaderName(header.Name) == name {
			values = append(values, header.Text)
		}
	}
	return values
}

func (c call) formats() Formats { return FormatsOf(strings.Join(c.header("content-type"), ",")) }

// hasUnshownBody reports whether the body is binary, or too large to be in the detail.
func (c call) hasUnshownBody() bool { return c.body == "" && c.detail.TextAt("body_sha256") != "" }

// contentType is in lower case, and without the charset if that is UTF-8.
func (c call) contentType() string {
	given := strings.ToLower(strings.ReplaceAll(strings.Join(c.header("content-type"), ","), " ", ""))
	return strings.TrimSuffix(given, ";charset=utf-8")
}

func (c *call) readBody() {
	if c.body == "" {
		c.isWhole = !c.hasUnshownBody()
		return
	}
	mayBe := c.formats()
	members, isJSON := membersOf(c.body)
	c.parameters = append(c.parameters, members...)
	isOnlyJSON := isJSON && !strings.ContainsAny(c.body, "&;") // curl -d calls JSON a form, but this has no pairs
	if mayBe.Form && !isOnlyJSON {
		c.parameters = append(c.parameters, pairsOf(c.body)...)
	}
	if mayBe.Multipart {
		c.parameters = append(c.parameters, overridePartsOf(c.body)...)
	}
	switch c.contentType() {
	case "application/json":
		c.isWhole = isJSON
	case "application/graphql":
		c.parameters, c.isWhole = append(c.parameters, parameter{"query", c.body}), true
	case formType:
		c.isWhole = isOnlyJSON || !isJSON
	case "":
		c.isWhole = isOnlyJSON
	}
}
