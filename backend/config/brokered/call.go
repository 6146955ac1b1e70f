package brokered

import (
	"encoding/json"
	"net/url"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/assent/assent/internal/memo"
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

// parameter is a pair of a query or a form, or a member of a JSON body. A value that is no string is JSON text.
type parameter struct{ name, value string }

func callOf(detail strictjson.Node) call {
	c := call{
		detail: detail, method: textAt(detail, "method"), path: textAt(detail, "path"),
		query: textAt(detail, "query"), body: textAt(detail, "body"),
	}
	c.parameters = pairsOf(c.query)
	c.readBody()
	return c
}

func (c call) host() string {
	_, host, _ := strings.Cut(textAt(c.detail, "origin"), "://")
	return short(host)
}

// plainPath is the path with its escapes decoded and its slashes merged.
func (c call) plainPath() string {
	readings := secretuse.PathReadings(c.path)
	return readings[len(readings)-1]
}

// header returns a header's values under each spelling of its name. CGI takes an underscore for a hyphen.
func (c call) header(name string) (values []string) {
	headers, _ := c.detail.Member("headers")
	for _, header := range headers.Children {
		if strings.EqualFold(strings.ReplaceAll(header.Name, "_", "-"), name) {
			values = append(values, header.Text)
		}
	}
	return values
}

// contentType is in lower case, and without the charset if that is UTF-8.
func (c call) contentType() string {
	given := strings.ToLower(strings.ReplaceAll(strings.Join(c.header("content-type"), ","), " ", ""))
	return strings.TrimSuffix(given, ";charset=utf-8")
}

// methodPart finds the value of a multipart form's field _method. Servers take forms that mime/multipart would refuse.
var methodPart = memo.MustCompile(`(?s)=["' ]?_method\b.*?\n\r?\n([^\r\n]*)`)

func (c *call) readBody() {
	if c.body == "" {
		c.isWhole = textAt(c.detail, "body_sha256") == "" // or else it is binary, or too large to be in the detail
		return
	}
	const form = "application/x-www-form-urlencoded"
	members, isJSON := membersOf(c.body)
	c.parameters = append(c.parameters, members...)
	switch contentType := c.contentType(); {
	case contentType == "application/json":
		c.isWhole = isJSON
	case contentType == "application/graphql":
		c.parameters, c.isWhole = append(c.parameters, parameter{"query", c.body}), true
	case strings.Contains(contentType, "multipart/"):
		for _, field := range methodPart().FindAllStringSubmatch(c.body, -1) {
			c.parameters = append(c.parameters, parameter{"_method", field[1]})
		}
	case contentType != "" && !strings.Contains(contentType, form): // no server takes it for a form
	case isJSON && !strings.ContainsAny(c.body, "&;"): // curl -d calls JSON a form, and this one has no pairs
		c.isWhole = contentType == "" || contentType == form
	default:
		c.parameters = append(c.parameters, pairsOf(c.body)...)
		c.isWhole = !isJSON && contentType == form
	}
}

// pairsOf reads a query or a form. Unlike url.ParseQuery it drops nothing, and splits at semicolons as some servers do.
func pairsOf(encoded string) (pairs []parameter) {
	decode := func(text string) string {
		if decoded, err := url.QueryUnescape(text); err == nil {
			return decoded
		}
		return text
	}
	for pair := range strings.FieldsFuncSeq(encoded, func(r rune) bool { return r == '&' || r == ';' }) {
		name, value, _ := strings.Cut(pair, "=")
		pairs = append(pairs, parameter{strings.TrimSpace(decode(name)), decode(value)})
	}
	return pairs
}

// membersOf returns the members of a JSON object, or of each object in an array. It keeps those that are
// repeated, since servers differ in which one they take. isJSON reports that the text holds nothing else.
func membersOf(text string) (members []parameter, isJSON bool) {
	text = strings.TrimLeft(text, "\uFEFF \t\r\n")
	decoder := jsontext.NewDecoder(
		strings.NewReader(text), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true),
	)
	if decoder.PeekKind() == '[' {
		_, _ = decoder.ReadToken() // which has been peeked at
	}
	for decoder.PeekKind() == '{' {
		_, _ = decoder.ReadToken()
		for decoder.PeekKind() == '"' {
			member, err := readMember(decoder)
			if err != nil {
				return members, false
			}
			members = append(members, member)
		}
		if _, err := decoder.ReadToken(); err != nil {
			return members, false
		}
	}
	if decoder.PeekKind() == ']' {
		_, _ = decoder.ReadToken()
	}
	isAtEnd := decoder.StackDepth() == 0 && strings.TrimSpace(text[decoder.InputOffset():]) == ""
	return members, isAtEnd && len(members) > 0
}

func readMember(decoder *jsontext.Decoder) (member parameter, _ error) {
	name, err := decoder.ReadToken()
	if err != nil {
		return parameter{}, err
	}
	member.name = name.String()
	value, err := decoder.ReadValue()
	if err != nil || value.Kind() != '"' {
		member.value = string(value)
		return member, err
	}
	err = json.Unmarshal(value, &member.value)
	return member, err
}
