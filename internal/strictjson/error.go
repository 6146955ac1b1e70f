package strictjson

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"iter"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/assent/assent/internal/visible"
)

// Error says where a document is wrong, and how.
type Error struct {
	Line  int
	Place string // such as clients[0].scope; empty for the whole document
	Cause string
	// UnknownName and KnownNames are set when the fault is a name that the target lacks.
	UnknownName string
	KnownNames  []string
}

func (e *Error) Error() string {
	if e.Place == "" {
		return e.Cause
	}
	return e.Place + ": " + e.Cause
}

func errorAt(data []byte, offset int64, pointer jsontext.Pointer, cause string) *Error {
	offset = min(offset, int64(len(data)))
	return &Error{Line: 1 + bytes.Count(data[:offset], []byte("\n")), Place: Place(pointer.Tokens()), Cause: cause}
}

func explain(data []byte, err error) *Error {
	if semantic, ok := errors.AsType[*json.SemanticError](err); ok {
		return explainMismatch(data, semantic)
	}
	syntactic, ok := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case ok && errors.Is(err, jsontext.ErrDuplicateName):
		return errorAt(data, syntactic.ByteOffset, syntactic.JSONPointer, "this name appears twice")
	case ok && strings.Contains(syntactic.Err.Error(), "exceeded max depth"): // the library does not export that error
		return errorAt(data, syntactic.ByteOffset, "", "nested too deeply; send deep data as one string")
	case ok:
		return errorAt(
			data, syntactic.ByteOffset, syntactic.JSONPointer, "not valid JSON: "+syntactic.Err.Error()+advice(data, syntactic),
		)
	case errors.Is(err, io.EOF):
		return errorAt(data, 0, "", "empty where JSON is expected")
	}
	return errorAt(data, 0, "", err.Error())
}

func explainMismatch(data []byte, err *json.SemanticError) *Error {
	explained := errorAt(data, err.ByteOffset, err.JSONPointer, "must be "+expected(err.GoType)+spelling(err))
	switch {
	case errors.Is(err, json.ErrUnknownName):
		explained.Cause = "unknown key"
		explained.UnknownName = err.JSONPointer.LastToken()
		explained.KnownNames = memberNames(err.GoType)
	case err.GoType == reflect.TypeFor[time.Time]():
		explained.Cause = "must be a time such as 2030-01-31T18:00:00Z"
	case errors.Is(err, strconv.ErrRange):
		explained.Cause = "this number is out of range"
	case err.Err != nil && !errors.Is(err, strconv.ErrSyntax):
		explained.Cause = err.Err.Error()
	}
	return explained
}

func expected(target reflect.Type) string {
	if target == nil {
		return "another kind of value"
	}
	switch target.Kind() {
	case reflect.String:
		return "a string"
	case reflect.Bool:
		return "true or false"
	case reflect.Int, reflect.Int64:
		return "a whole number"
	case reflect.Float64:
		return "a number"
	case reflect.Slice:
		return "an array"
	case reflect.Struct, reflect.Map:
		return "an object"
	default:
		return "another kind of value"
	}
}

func memberNames(target reflect.Type) []string {
	if target == nil || target.Kind() != reflect.Struct {
		return nil
	}
	var names []string
	for _, field := range reflect.VisibleFields(target) {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
			names = append(names, name)
		}
	}
	return names
}

// Place writes the way to a value, as in clients[0].scope. It cuts long names
// and long ways, so that the cause stays in view.
func Place(tokens iter.Seq[string]) string {
	const longestName, longestPlace = 40, 120
	var path strings.Builder
	for token := range tokens {
		if path.Len() > longestPlace {
			return path.String() + "..."
		}
		if index, err := strconv.Atoi(token); err == nil {
			fmt.Fprintf(&path, "[%d]", index)
			continue
		}
		if path.Len() > 0 {
			path.WriteByte('.')
		}
		path.WriteString(visible.Excerpt(token, longestName))
	}
	return path.String()
}
