package rego

import (
	"iter"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

func boolean(value bool) *ast.Term { return ast.InternedTerm(value) }

// itemsOf returns a new slice of the values in a collection.
func itemsOf(collection ast.Value) []*ast.Term {
	var items []*ast.Term
	switch collection := collection.(type) {
	case *ast.Array:
		items = make([]*ast.Term, collection.Len())
		for i := range items {
			items[i] = collection.Elem(i)
		}
	case ast.Set:
		items = slices.Clone(collection.Slice())
	case ast.Object:
		collection.Foreach(func(_, value *ast.Term) { items = append(items, value) })
	}
	return items
}

func (r *run) collection(value *ast.Term) *ast.Term {
	switch value.Value.(type) {
	case *ast.Array, ast.Set, ast.Object:
		return value
	}
	return r.blame(value, mustBeCollection)
}

// members yields keys and values. What is no collection has one member, which is in doubt.
func (r *run) members(term *ast.Term) iter.Seq2[*ast.Term, *ast.Term] {
	return func(yield func(key, value *ast.Term) bool) {
		term := r.collection(term)
		switch collection := term.Value.(type) {
		case *ast.Array:
			for i := range collection.Len() {
				if !yield(ast.InternedTerm(i), collection.Elem(i)) {
					return
				}
			}
		case ast.Set:
			collection.Until(func(item *ast.Term) bool { return !yield(item, item) })
		case ast.Object:
			collection.Until(func(key, value *ast.Term) bool { return !yield(key, value) })
		default:
			yield(term, term)
		}
	}
}

func (r *run) get(collection, key *ast.Term) *ast.Term {
	if doubtful := r.weigh(key); doubtful != nil {
		return r.blame(doubtful, mustBeGiven)
	}
	switch value := collection.Value.(type) {
	case *ast.Array:
		if !isNumber(key) {
			return r.blame(r.culprit(collection, key), mustBeFit)
		}
		if item := value.Get(key); item != nil {
			return item
		}
		return r.lacking(collection, key)
	case ast.Object:
		return r.getMember(collection, value, key)
	case ast.Set:
		return r.getKey(value.Slice(), key, func() *ast.Term { return key })
	}
	switch doubtOf(collection) {
	case undefined:
		return collection
	case missing:
		return r.lacking(collection, key)
	}
	return r.blame(collection, "must be an object")
}

func (r *run) getMember(collection *ast.Term, object ast.Object, key *ast.Term) *ast.Term {
	if _, isText := key.Value.(ast.String); isText {
		if member := object.Get(key); member != nil {
			return member
		}
		if r.isFromInput(collection) {
			return r.lacking(collection, key)
		}
	} else if r.isFromInput(collection) {
		return r.blame(r.culprit(key, collection), mustBeFit)
	}
	return r.getKey(object.Keys(), key, func() *ast.Term { return object.Get(key) })
}

// getKey looks in the policy's own data, where a key of another type is a doubt and not a miss.
func (r *run) getKey(keys []*ast.Term, key *ast.Term, found func() *ast.Term) *ast.Term {
	for _, candidate := range keys {
		r.weigh(candidate)
	}
	switch among := r.among(key, keys); {
	case spoils(among):
		return among
	case among.Value == ast.Boolean(true):
		return found()
	}
	return undefined.term()
}

func (r *run) lacking(collection, key *ast.Term) *ast.Term {
	field, name := missing.term(), anyItem
	if text, ok := key.Value.(ast.String); ok {
		name = string(text)
	}
	if r.isFromInput(collection) {
		r.origins[field] = origin{collection, name}
	}
	return field
}

// tuple returns an array that is about to be taken apart.
func (r *run) tuple(value, length *ast.Term) *ast.Term {
	if array, ok := value.Value.(*ast.Array); ok && length.Equal(ast.InternedTerm(array.Len())) {
		return value
	}
	return r.blame(value, mustBeFit)
}

func (r *run) array(items []*ast.Term) *ast.Term {
	if i := slices.IndexFunc(items, spoils); i >= 0 {
		return r.blame(items[i], mustBeGiven)
	}
	array := ast.ArrayTerm(items...)
	r.weigh(array)
	return array
}

func (r *run) set(array *ast.Term) *ast.Term {
	if spoils(array) {
		return array
	}
	items := itemsOf(array.Value)
	if doubtful := r.weighHashing(items); doubtful != nil {
		return r.blame(doubtful, mustBeFit)
	}
	if r.err != nil {
		return nil
	}
	return ast.SetTerm(items...)
}

func (r *run) object(array *ast.Term) *ast.Term {
	if spoils(array) {
		return array
	}
	var keys, values []*ast.Term
	for _, pair := range itemsOf(array.Value) {
		keys, values = append(keys, pair.Get(ast.InternedTerm(0))), append(values, pair.Get(ast.InternedTerm(1)))
	}
	if doubtful := r.weighHashing(keys); doubtful != nil {
		return r.blame(doubtful, mustBeFit)
	}
	object := ast.NewObject()
	for i := 0; i < len(keys) && r.err == nil; i++ {
		opaque := r.weigh(values[i]) != nil
		if earlier := object.Get(keys[i]); earlier != nil && (opaque || !earlier.Equal(values[i])) {
			return unknown.term()
		}
		object.Insert(keys[i], values[i])
	}
	return ast.NewTerm(object)
}
