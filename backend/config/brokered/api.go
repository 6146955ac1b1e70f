package brokered

import (
	"net/http"
	"path"
	"slices"
	"strings"
	"unicode"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
)

var (
	readingMethods = []string{http.MethodGet, http.MethodHead, http.MethodOptions}
	// With these, a request asks a server or its framework to take it for one of another method.
	methodHeaders    = []string{"x-http-method-override", "x-http-method", "x-method-override"}
	methodParameters = append([]string{"_method", "$httpmethod"}, methodHeaders...)
)

func (r *Report) judgeCall(c call) {
	r.Methods = c.methods()
	if canonical, err := secretuse.CanonicalPath(c.path); err != nil || canonical != c.path {
		r.add(Unclear, "Has a path that servers read in different ways")
		return
	}
	for _, method := range r.Methods[1:] {
		r.add(kindOfMethod(method), "Asks the server to treat it as "+short(method))
	}
	if !r.judgeGit(c) && !r.judgeGraphQL(c) {
		r.judgeMethod(c)
	}
}

// methods returns the call's own method, and then each other one that it names as an override.
func (c call) methods() []string {
	var overrides []string
	for _, name := range methodHeaders {
		overrides = append(overrides, c.header(name)...)
	}
	asPHPReadsIt := strings.NewReplacer(".", "_", " ", "_")
	for _, given := range c.parameters {
		name, _, _ := strings.Cut(strings.ToLower(given.name), "[")
		if slices.Contains(methodParameters, asPHPReadsIt.Replace(name)) {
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

func kindOfMethod(method string) Kind {
	switch {
	case slices.Contains(readingMethods, method):
		return Read
	case method == http.MethodDelete, method == "PURGE":
		return Delete
	}
	return Change
}

func (r *Report) judgeMethod(c call) {
	kind := kindOfMethod(c.method)
	// Many APIs delete with a POST, such as to /chat.delete or /files:batchDelete.
	if c.method == http.MethodPost && deletingName.MatchString(path.Base(c.plainPath())) {
		r.add(Delete, "Deletes something at "+c.host()+", to judge by its path")
		return
	}
	switch kind {
	case Read:
		r.add(kind, "Reads from "+c.host())
	case Delete:
		r.add(kind, "Deletes "+short(c.path)+" at "+c.host())
	default:
		r.add(kind, "May create or change something at "+c.host())
	}
}

// deletingName matches deleteRef, issueDelete, chat.delete and DELETE_ALL, but not deletedId or undelete.
var deletingName = memo.MustCompile(
	`((^|[^A-Za-z])(delete|destroy|purge)|Delete|Destroy|Purge|DELETE|DESTROY|PURGE)([^dD]|D[a-z]|$)`,
)
