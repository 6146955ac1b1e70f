package brokered

import (
	"net/http"
	"slices"
	"strings"
	"unicode"

	"github.com/assent/assent/internal/memo"
)

// With these, a request asks a server or its framework to take it for one of another method.
var (
	methodHeaders    = []string{"x-http-method-override", "x-http-method", "x-method-override"}
	methodParameters = append([]string{"_method", "$httpmethod"}, methodHeaders...)
)

// methods returns the call's own method, and then each other one that it names as an override.
func (c call) methods() []string {
	var overrides []string
	for _, name := range methodHeaders {
		overrides = append(overrides, c.header(name)...)
	}
	for _, given := range c.parameters {
		if slices.Contains(methodParameters, plainName(given.name)) {
			overrides = append(overrides, given.value)
		}
	}
	const most = 8 // which is more than a client has a use for, and few enough to show
	isNoLetter := func(r rune) bool { return !unicode.IsLetter(r) }
	methods := []string{c.method}
	for _, method := range strings.FieldsFunc(strings.ToUpper(strings.Join(overrides, " ")), isNoLetter) {
		hasRoom := len(methods) < most || method == http.MethodDelete
		if hasRoom && !slices.Contains(methods, method) {
			methods = append(methods, method)
		}
	}
	return methods
}

var asPHPReadsIt = strings.NewReplacer(".", "_", " ", "_")

// plainName is what PHP, Rack or Express may make of a parameter's name, such as .method[] or [_method].
func plainName(name string) string {
	name = strings.TrimLeft(strings.ToLower(name), "[]")
	if end := strings.IndexAny(name, "[]\x00"); end >= 0 {
		name = name[:end]
	}
	return asPHPReadsIt.Replace(name)
}

// OverridePart is a regular expression for the header of a multipart form's
// field _method. Servers take forms that mime/multipart would refuse.
const OverridePart = `(?i:(?:[;:]\s*name\s*=|content-id:)["'\\\s\[]*[_.]method\b)`

var overridePartValue = memo.MustCompile(OverridePart + `(?s:.*?)\n\r?\n([^\r\n]*)`)

func overridePartsOf(body string) (parts []parameter) {
	for _, field := range overridePartValue().FindAllStringSubmatch(body, -1) {
		parts = append(parts, parameter{"_method", field[1]})
	}
	return parts
}

// mayHideOverride reports whether the body could have an override that nobody
// finds. The broker searches a body that is not shown, but only as it is sent.
func (c call) mayHideOverride() bool {
	isEncoded := slices.ContainsFunc(c.header("content-encoding"), func(coding string) bool {
		return coding != "" && !strings.EqualFold(coding, "identity")
	})
	return c.method == http.MethodPost && c.hasUnshownBody() && isEncoded && c.formats() != Formats{}
}
