package brokered_test

import (
	"slices"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/internal/strictjson"
)

type object = kit.Object

func node(detail object) strictjson.Node { return kit.Must(strictjson.Parse([]byte(kit.JSON(detail)))) }

// call takes a request line, and then a content type and a body.
func call(line string, content ...string) object {
	method, target, _ := strings.Cut(line, " ")
	path, query, _ := strings.Cut(target, "?")
	detail := object{
		"type": "secret_api_call", "secret": "github", "method": method, "origin": "https://api.example",
		"path": path, "query": query,
	}
	if len(content) == 0 {
		return detail
	}
	return detail.With(object{"headers": object{"content-type": content[0]}, "body": content[1], "body_sha256": "ab"})
}

func withHeader(line, name, value string) object {
	return call(line).With(object{"headers": object{name: value}})
}

const (
	asJSON = "application/json"
	asForm = "application/x-www-form-urlencoded"
)

func graphQL(document string) object {
	return call("POST /graphql", asJSON, kit.JSON(object{"query": document, "variables": object{"a": 1}}))
}

func push(updates ...object) object {
	return call("POST /a/b.git/git-receive-pack").With(object{"body_sha256": "ab", "git": object{"updates": updates}})
}

var (
	moved   = object{"ref": "refs/heads/main", "old": "1111111111", "new": "2222222222"}
	created = object{"ref": "refs/tags/v1", "old": "0000000000", "new": "2222222222"}
	deleted = object{"ref": "refs/heads/old", "old": "1111111111", "new": "0000000000"}
)

func TestWhatACallDoes(t *testing.T) {
	const (
		fetchType = "application/x-git-upload-pack-request"
		audit     = "/-/npm/v1/security/advisories/bulk"
		packages  = `{"tea": ["1.0.0"]}`
	)
	for want, calls := range map[brokered.Kind]map[string]object{
		brokered.Read: {
			"GET": call("GET /a?b=c"), "HEAD": call("HEAD /a"), "OPTIONS": call("OPTIONS /a"),
			"a file that is named delete": call("GET /contents/delete.go"),
			"a search for the word":       call("GET /search?query=mutation+testing"),
			"a GraphQL query":             graphQL(`query A { a(b: "mutation { deleteAll }") } # mutation`),
			"one by GET":                  call("GET /graphql?query=%7Ba%7D"),
			"one as curl -d sends it":     call("POST /api/graphql", asForm, `{"query": "{ a }"}`),
			"a stored one by GET":         call("GET /graphql?documentId=7"),
			"one as its own body":         call("POST /graphql", "application/graphql", "{ a }"),
			"a batch of them":             call("POST /graphql", asJSON+"; charset=UTF-8", `[{"query":"{a}"},{"query":"{b}"}]`),
			"git's list of branches":      call("GET /a/b.git/info/refs?service=git-receive-pack"),
			"a fetch":                     call("POST /a/b.git/git-upload-pack", fetchType, "0014command=ls-refs\n0000"),
			"npm's audit":                 call("POST "+audit, asJSON, packages),
			"npm's older audit": call(
				"POST /-/npm/v1/security/audits/quick", asJSON, `{"name": "a", "version": "1.0.0", "dependencies": {}}`,
			),
			"git's probe": call(
				"POST /a/b.git/git-receive-pack", "application/x-git-receive-pack-request", "0000",
			),
		},
		brokered.Change: {
			"POST": call("POST /a", asJSON, `{"text": "_method=DELETE"}`), "PUT": call("PUT /contents/delete.go"),
			"an unknown method":            call("MKCOL /a"),
			"a binary body":                call("POST /files").With(object{"body_sha256": "ab"}),
			"GET that asks to be PUT":      withHeader("GET /a", "x-http-method", "put"),
			"POST that asks to be GET":     withHeader("POST /a", "x-http-method-override", "GET"),
			"a mutation":                   graphQL(`mutation { addStar(id: 1) { deletedId viewerCanDelete } }`),
			"a mutation beside a query":    graphQL(`query A { a } mutation B { b }`),
			"a mutation by GET":            call("GET /graphql?query=mutation%7Ba%7D"),
			"one by GET at any path":       call("GET /gql?query=mutation%7Ba%7D"),
			"a repeated query":             call("POST /graphql", asJSON, `{"query":"{a}","Query":"mutation{b}"}`),
			"a query to another path":      call("POST /issues", asJSON, `{"query":"{a}"}`),
			"a thing that is named so":     call("POST /keys/graphql", asJSON, `{"query":"{a}"}`),
			"a path that only ends as git": call("POST /issues/git-upload-pack", asJSON, `{"title":"a"}`),
			"git's type on another body":   call("POST /issues/git-upload-pack", fetchType, `{"title":"a"}`),
			"a name that starts so":        call("POST /books/graphql-basics"),
			"an audit by PUT":              call("PUT "+audit, asJSON, packages),
			"a path that ends as an audit": call("POST /files"+audit, asJSON, packages),
			"an audit with a query":        call("POST "+audit+"?action=send", asJSON, packages),
			"an audit as a form":           call("POST "+audit, asForm, packages),
			"an order to the audit's path": call("POST "+audit, asJSON, `{"method": "send", "params": []}`),
			"undeleting":                   call("POST /a:undelete"),
		},
		brokered.Push: {"a push": push(moved, created)},
		brokered.Delete: {
			"DELETE":                     call("DELETE /a"),
			"DELETE that asks to be GET": withHeader("DELETE /a", "x-http-method-override", "GET"),
			"an override":                withHeader("GET /a", "x-http-method-override", "delete"),
			"a list of overrides":        withHeader("POST /a", "x-method-override", "A,B,C,D,E,F,G,H,I, DELETE"),
			"one with underscores":       withHeader("POST /a", "x_http_method", "DELETE"),
			"one in the query":           call("GET /a?b=1;%5Fmethod=%44ELETE"),
			"one as PHP reads it":        call("POST /a?.method[]=DELETE"),
			"one in a form":              call("POST /a", asForm, "b=1&_method=delete"),
			"one in JSON":                call("POST /a", asJSON, `{"\u005fmethod": "DELETE"}`),
			"one in a multipart form": call("POST /a", "multipart/form-data; boundary=b",
				"--b\r\nContent-Disposition: form-data; name=\"_method\"\r\n\r\nDELETE\r\n--b--\r\n"),
			"one with dots":                     withHeader("POST /a", "x.http.method", "DELETE"),
			"one in brackets":                   call("POST /a", asForm, "[_method]=DELETE"),
			"one in a form that mentions parts": call("POST /a", asForm+"; a=multipart/", "_method=DELETE"),
			"one in parts with no boundary":     call("POST /a", "multipart/form-data", "_method=DELETE"),
			"a part as PHP reads it": call("POST /a", "multipart/form-data; boundary=b",
				"--b\r\nContent-Disposition: form-data; name=\".method\"\r\n\r\nDELETE\r\n--b--\r\n"),
			"a mutation after a semicolon": call("POST /graphql", asForm, "query={a}#;variables=%0Amutation B{deleteAll}"),
			"a mutation beside a stray %":  call("POST /graphql", asForm, "query={a}#%0Amutation B{deleteAll}#%"),
			"one on a GraphQL query":       withHeader("GET /graphql?query=%7Ba%7D", "x-http-method", "DELETE"),
			"a path that says so":          call("POST /api/chat.delete"),
			"one in camel case":            call("POST /v1/files:batchDelete/"),
			"a deleted branch":             push(moved, deleted),
			"a mutation":                   graphQL(`mutation { safe: deleteRef(id: 1) { id } }`),
			"one that ends so":             graphQL(`mutation { issueDelete }`),
			"one in a fragment":            graphQL(`mutation { ...A } fragment A on M { ...A ... on M { removeUser } }`),
			"one in a group":               graphQL(`mutation { users { delete(id: 1) } }`),
			"one at any path":              call("POST /gql", asJSON, `{"query":"mutation{deleteAll}"}`),
			"one in a batch":               call("POST /graphql", asJSON, `[{"query":"{a}"},{"query":"mutation{deleteAll}"}]`),
			"one in the URL of a POST":     graphQL("{a}").With(object{"query": "query=mutation%7BdeleteAll%7D"}),
		},
		brokered.Unclear: {
			"a path that is not canonical": call("GET /a/%2e%2e/b"),
			"a form in a coding that is not read": call("POST /a").With(object{
				"body_sha256": "ab", "headers": object{"content-type": asForm, "content-encoding": "deflate"},
			}),
			"a push that was not read":    call("POST /a/b.git/git-receive-pack").With(object{"body_sha256": "ab"}),
			"GraphQL that does not parse": graphQL("{a"),
			"GraphQL that is too deep":    graphQL(strings.Repeat("{a", 60_000) + strings.Repeat("}", 60_000)),
			"an unread mutation by GET":   call("GET /graphql?query=mutation%7Ba"),
			"a stored document":           call("POST /graphql", asJSON, `{"query":"{a}","documentId":"7"}`),
			"a body that is not shown":    call("POST /graphql").With(object{"body_sha256": "ab"}),
			"JSON that is a form too":     call("POST /graphql", asForm, `{"query":"{a} #&query=mutation{b}#"}`),
			"JSON with more after it":     call("POST /graphql", asJSON, `{"query":"{a}"} x`),
			"another character set":       call("POST /graphql", asJSON+";charset=utf-7", `{"query":"{a}"}`),
			"a comment with an odd end":   graphQL("{a} #\u2028mutation{b}"),
		},
	} {
		for name, detail := range calls {
			t.Run(string(want)+"/"+name, func(t *testing.T) {
				if report := brokered.Judge(node(detail)); report.Kind() != want {
					t.Errorf("got %+v", report.Effects)
				}
			})
		}
	}
}

func TestAPushIsToldRefByRefWithItsDeletionsFirst(t *testing.T) {
	report := brokered.Judge(node(push(moved, created, deleted)))
	want := []brokered.Effect{
		{Kind: brokered.Delete, Says: "Deletes the branch old"},
		{Kind: brokered.Push, Says: "Moves the branch main from 1111111 to 2222222"},
		{Kind: brokered.Push, Says: "Creates the tag v1 at 2222222"},
	}
	if !slices.Equal(report.Effects, want) || report.Repository != "/a/b.git" {
		t.Errorf("got %+v", report)
	}
}

func TestAUseInOneLine(t *testing.T) {
	signature := object{"type": "secret_ssh_signature", "secret": "deploy"}
	login := signature.With(object{"purpose": "login", "user": "git"})
	for want, test := range map[string]struct {
		detail object
		kind   brokered.Kind
	}{
		"GET https://api.example/a?b=c with the key github": {call("GET /a?b=c"), brokered.Read},
		"POST as DELETE https://api.example/a with the key github": {
			call("POST /a", asForm, "_method=DELETE"), brokered.Delete,
		},
		"POST https://api.example/graphql (addStar) with the key github": {graphQL("mutation{addStar}"), brokered.Change},
		"POST https://api.example/a/b.git/git-receive-pack (deletes the branch old) with the key github": {
			push(deleted), brokered.Delete,
		},
		"Log in as git at example.com with the key deploy": {
			login.With(object{"host": "example.com", "host_key": "SHA256:a"}), brokered.Sign,
		},
		"Log in as git at an unknown host with the key deploy": {login.With(object{"host": "example.com"}), brokered.Sign},
		"Sign a git commit, from another machine, with the key deploy": {
			signature.With(object{"purpose": "git_commit", "forwarded": true}), brokered.Forwarded,
		},
		"Sign unknown data with the key deploy": {signature.With(object{"purpose": "new"}), brokered.Unclear},
	} {
		t.Run(want, func(t *testing.T) {
			detail := node(test.detail)
			if got, kind := brokered.Summary(detail), brokered.Judge(detail).Kind(); got != want || kind != test.kind {
				t.Errorf("got %q, of the kind %s", got, kind)
			}
		})
	}
}

func FuzzJudge(f *testing.F) {
	f.Add("/graphql", "query=%7Ba%7D", asJSON, `[{"query":"mutation{...a} fragment a on b{...a}"}]`)
	f.Add("/a/git-receive-pack", "_method=", "multipart/form-data", "name=_method\n\nGET")
	f.Fuzz(func(t *testing.T, path, query, contentType, body string) {
		detail := node(call("DELETE /", contentType, body).With(object{"path": path, "query": query}))
		if kind := brokered.Judge(detail).Kind(); kind != brokered.Delete && kind != brokered.Unclear {
			t.Errorf("a DELETE passed as %s", kind)
		}
	})
}
