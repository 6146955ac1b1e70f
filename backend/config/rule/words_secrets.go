package rule

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
)

// fieldNamesOfUse are the owner's words for the fields of a use of a secret.
var fieldNamesOfUse = map[string]string{
	fieldSecret: "the key", fieldOrigin: "the API", fieldMethod: "the method", fieldPath: "the path",
	fieldRepository: "the repository", fieldRef: "each ref", fieldMutation: "each mutation", "query": "the query",
	"body": "the body", "body_sha256": "the body's SHA-256", "body_bytes": "the body's size",
	fieldFingerprint: "the key's fingerprint", fieldPurpose: "the purpose", "user": "the user", fieldHost: "the host",
	fieldHostKey: "the host's key", "namespace": "the namespace", "program.argv": "the command",
}

var effectVerbs = map[brokered.Kind]string{
	brokered.Read: "read from", brokered.Change: "change things at", brokered.Push: "push to",
	brokered.Delete: "delete from",
}

// use says what terms about the use of a secret cover. It starts with a verb.
func (w *writer) use(does Effect) Wording {
	w.fieldNames = fieldNamesOfUse
	if does != Allow { // a restriction holds if one of them fits
		w.fieldNames = maps.Clone(fieldNamesOfUse)
		w.fieldNames[fieldRef], w.fieldNames[fieldMutation] = "a ref", "a mutation"
	}
	var phrase Wording
	if w.left.Capability == capability.SecretSSHSignature {
		phrase = w.signature()
	} else {
		phrase = w.apiCall(does)
	}
	if name, found := w.takeText(fieldSecret, Equal); found {
		phrase = phrase.then(" with the key ", literal(name))
	} else if !w.left.has(fieldSecret) {
		phrase = phrase.then(" with any key")
	}
	if fingerprint, found := w.takeText(fieldFingerprint, Equal); found && !w.isBrief {
		phrase = phrase.then(" (", literal(fingerprint)).then(")")
	}
	if place, found := w.takeText(fieldProject, Equal); found {
		w.place = place
		phrase = phrase.then(" in ", w.where(Constraint{Field: fieldProject}))
	}
	return phrase
}

func (w *writer) apiCall(does Effect) Wording {
	methods := w.takeTexts(fieldMethod)
	phrase := w.callVerb(methods, does).then(" ", w.callTarget())
	if !w.left.Exact {
		return phrase
	}
	var particulars []Wording
	if digest, found := w.takeText("body_sha256", Equal); found {
		start := literal(fmt.Sprintf("%.8s", digest))
		particulars = append(particulars, words("the one body whose digest starts ").then("", start))
	}
	if headers, found := w.take("headers", Equal); found && !w.isBrief {
		for _, header := range headers.Children {
			particulars = append(particulars, literal(header.Name+": "+header.Text))
		}
	}
	if len(particulars) == 0 {
		return phrase
	}
	return phrase.then(" (with ", listOf(particulars, "and")).then(")")
}

func (w *writer) callVerb(methods []string, does Effect) Wording {
	if len(methods) > 0 {
		return w.sending(methods)
	}
	var verbs []Wording
	names := w.takeTexts(fieldEffect)
	for _, name := range names {
		verbs = append(verbs, words(cmp.Or(effectVerbs[brokered.Kind(name)], "call")))
	}
	switch {
	case len(verbs) > 0 && does == Allow:
		return listOf(verbs, "and")
	case len(verbs) > 0:
		return listOf(verbs, "or")
	case does == Allow:
		return words("send any request but a deletion to")
	}
	return words("send any request to")
}

func (w *writer) sending(methods []string) Wording {
	var named []Wording
	for _, method := range methods {
		named = append(named, literal(method))
	}
	phrase := words("send ").then("", listOf(named, "or"))
	_, onlyReads := w.takeIf(func(c Constraint, _ strictjson.Node) bool {
		return c.Field == fieldEffect && slices.Equal(c.texts(), []string{string(brokered.Read)})
	})
	if onlyReads && !slices.Equal(methods, []string{http.MethodGet}) {
		phrase = phrase.then(", only to read,")
	}
	return phrase.then(" to")
}

func (w *writer) callTarget() Wording {
	origin, _ := w.takeText(fieldOrigin, Equal)
	if path, found := w.takeText(fieldPath, Equal); found {
		query, _ := w.takeText("query", Equal)
		return w.cut(literal(secretuse.APICall{Origin: origin, Path: path, Query: query}.URL()))
	}
	if folder, found := w.takeText(fieldPath, Under); found {
		return words("anything under ").then("", w.cut(literal(origin+folder)))
	}
	if repository, found := w.takeText(fieldRepository, Equal); found {
		return words("the repository ").then("", w.cut(literal(origin+repository)))
	}
	if origin == "" {
		return words("an API")
	}
	return literal(origin)
}

func (w *writer) signature() Wording {
	purpose, _ := w.takeText(fieldPurpose, Equal)
	switch secretuse.Purpose(purpose) {
	case secretuse.Login:
		return w.login()
	case secretuse.GitCommit:
		return words("sign git commits")
	case secretuse.OtherSignature:
		if namespace, found := w.takeText("namespace", Equal); found {
			return words("sign anything for ").then("", w.cut(literal(namespace)))
		}
		return words("sign texts and files")
	case secretuse.UnknownData:
		return words("sign unknown data")
	default:
		return words("log in or sign")
	}
}

func (w *writer) login() Wording {
	phrase := words("log in")
	if user, found := w.takeText("user", Equal); found {
		phrase = phrase.then(" as ", w.cut(literal(user)))
	}
	name, hasName := w.takeText(fieldHost, Equal)
	key, hasKey := w.takeText(fieldHostKey, Equal)
	switch {
	case hasName && hasKey && !w.isBrief:
		return phrase.then(" at ", literal(name)).then(" (", literal(key)).then(")")
	case hasName:
		return phrase.then(" at ", w.cut(literal(name)))
	case hasKey:
		return phrase.then(" at the host ", literal(key))
	case w.left.has(fieldHost), w.left.has(fieldHostKey):
		return phrase
	}
	return phrase.then(" at any host")
}
