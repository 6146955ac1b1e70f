package brokered

import (
	"net/http"
	"path"
	"slices"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secretuse"
)

var readingMethods = []string{http.MethodGet, http.MethodHead, http.MethodOptions}

func (r *Report) judgeCall(c call) {
	r.Methods = c.methods()
	if canonical, err := secretuse.CanonicalPath(c.path); err != nil || canonical != c.path {
		r.add(Unclear, "Has a path that servers read in different ways")
		return
	}
	for _, method := range r.Methods[1:] {
		r.add(kindOfMethod(method), "Asks the server to treat it as "+short(method))
	}
	if c.mayHideOverride() {
		r.add(Unclear, "Has a compressed body that Assent cannot read, and may ask for another method in it")
	}
	if !r.judgeGit(c) && !r.judgeGraphQL(c) {
		r.judgeMethod(c)
	}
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
	if c.isNPMAudit() {
		kind = Read
	}
	if kind == Read && len(r.PossibleMutations) > 0 { // some servers run a mutation that comes by GET
		kind = Change
	}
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
