package brokered

import (
	"net/http"
	"path"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"github.com/assent/assent/internal/memo"
)

// maxTokens bounds the work on one document, and the parser's depth.
const maxTokens = 50_000

// usualEndpoint matches /graphql, /api/v4/graphql and their like. Only there does a POST count as reading,
// since in a longer path "graphql" may be the name of something that the POST changes.
var usualEndpoint = memo.MustCompile(`^(/(api|admin|beta|v[0-9]+|[0-9]{4}-[0-9]{2}))*/graphql(\.json)?/?$`)

// oddComment matches a comment whose end not all parsers agree on.
var oddComment = memo.MustCompile(`#.*(\r[^\n]|[\x{2028}\x{2029}])`)

// graphQL is what the GraphQL documents of a call do. Each operation counts, whichever operationName picks.
type graphQL struct {
	documents int
	isPartial bool     // something in the call could run what is not among its documents
	mutations []string // by their fields' names, never by an alias
	deletions []string
	// mentionsMutation means that a document has the word, whether or not it could be read.
	mentionsMutation bool
}

// judgeGraphQL reports whether a call is judged by its GraphQL, and if so adds its effects.
func (r *Report) judgeGraphQL(c call) bool {
	lastName, _, _ := strings.Cut(path.Base(c.plainPath()), ".")
	isEndpoint := strings.EqualFold(lastName, "graphql")
	isPost := c.method == http.MethodPost
	read := readGraphQL(c, isEndpoint)
	r.PossibleMutations = read.mutations
	for _, name := range read.deletions {
		r.add(Delete, "Deletes something at "+c.host()+" with the mutation "+short(name))
	}
	isUnread := read.isPartial || read.documents == 0
	switch {
	case !isEndpoint:
		return false
	case isUnread && (isPost || read.mentionsMutation):
		r.add(Unclear, "Sends GraphQL that Assent cannot read, and may delete something")
		return true
	case !isPost && len(read.mutations) == 0:
		return false
	case len(read.mutations) == 0 && usualEndpoint.MatchString(c.path):
		r.add(Read, "Reads from "+c.host()+" with a GraphQL query")
		return true
	}
	r.Mutations = read.mutations
	for _, name := range read.mutations {
		if !slices.Contains(read.deletions, name) {
			r.add(Change, "Changes something at "+c.host()+" with the mutation "+short(name))
		}
	}
	return len(read.mutations) > 0 && kindOfMethod(c.method) != Delete
}

// readGraphQL looks for mutations at any path, since an API may call its endpoint anything.
func readGraphQL(c call, isEndpoint bool) (read graphQL) {
	read.isPartial = !c.isWhole
	for _, given := range c.parameters {
		switch name := strings.ToLower(given.name); {
		case name == "variables", name == "operationname":
		case name != "query": // such as the id of a document that the server has stored
			read.isPartial = true
		case strings.Contains(given.value, string(ast.Mutation)):
			read.mentionsMutation = true
			read.addDocument(given.value)
		case isEndpoint:
			read.addDocument(given.value)
		}
	}
	read.mutations = slices.Compact(slices.Sorted(slices.Values(read.mutations)))
	read.deletions = slices.Compact(slices.Sorted(slices.Values(read.deletions)))
	return read
}

func (g *graphQL) addDocument(text string) {
	document, err := parser.ParseQueryWithTokenLimit(&ast.Source{Input: text}, maxTokens)
	if err != nil || len(document.Operations) == 0 {
		g.isPartial = true
		return
	}
	g.documents++
	if oddComment.MatchString(text) {
		g.isPartial = true
	}
	walk := mutationWalk{graphQL: g, fragments: map[string]ast.SelectionSet{}, seen: map[spread]bool{}}
	for _, fragment := range document.Fragments {
		walk.fragments[fragment.Name] = append(walk.fragments[fragment.Name], fragment.SelectionSet...)
	}
	for _, operation := range document.Operations {
		switch operation.Operation {
		case ast.Query:
		case ast.Mutation:
			walk.visit(operation.SelectionSet, true)
		default:
			g.isPartial = true
		}
	}
}

type mutationWalk struct {
	*graphQL
	fragments map[string]ast.SelectionSet
	seen      map[spread]bool // since fragments can name each other
}

type spread struct {
	name  string
	isTop bool
}

// visit also looks below the top, since some APIs group mutations, as in users { delete(id: 1) }.
func (w mutationWalk) visit(selections ast.SelectionSet, isTop bool) {
	for _, selection := range selections {
		switch selected := selection.(type) {
		case *ast.Field:
			if isTop {
				w.mutations = append(w.mutations, selected.Name)
			}
			deletes := deletingName.MatchString(selected.Name) || strings.HasPrefix(selected.Name, "remove")
			if deletes && (isTop || len(selected.Arguments) > 0) {
				w.deletions = append(w.deletions, selected.Name)
			}
			w.visit(selected.SelectionSet, false)
		case *ast.InlineFragment:
			w.visit(selected.SelectionSet, isTop)
		case *ast.FragmentSpread:
			fragment, isDefined := w.fragments[selected.Name]
			w.isPartial = w.isPartial || !isDefined
			if key := (spread{selected.Name, isTop}); !w.seen[key] {
				w.seen[key] = true
				w.visit(fragment, isTop)
			}
		}
	}
}
