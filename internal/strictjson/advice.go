package strictjson

import (
	"reflect"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/assent/assent/internal/memo"
)

// What people paste or type where JSON has no place for it. Other readers would
// refuse it too, or each guess differently, so it is named and not forgiven.
var habits = []struct {
	start  memo.Pattern
	advice string
}{
	{memo.MustCompile(`^,\s*[\]}]`), "remove the comma after the last item"},
	{memo.MustCompile(`^(//|/\*|#)`), "JSON has no comments"},
	{memo.MustCompile("^```"), "remove the code fence"},
	{memo.MustCompile(`^['‘’“”„]`), "use straight double quotes"},
	{memo.MustCompile(`^\p{Zs}`), "use plain spaces"},
	{memo.MustCompile(`^\x00`), "save the text as UTF-8"}, // as of UTF-32
}

// advice returns how to mend a fault of syntax, if it is a common one.
func advice(data []byte, err *jsontext.SyntacticError) string {
	if strings.Contains(err.Err.Error(), "invalid UTF-8") { // the library does not export that error
		return "; save the text as UTF-8"
	}
	for _, habit := range habits {
		if habit.start().Match(data[min(err.ByteOffset, int64(len(data))):]) {
			return "; " + habit.advice
		}
	}
	return ""
}

// spelling completes "must be a whole number" for "3" and 3.0, which look like one.
func spelling(err *json.SemanticError) string {
	if err.GoType == nil {
		return ""
	}
	isWhole := err.GoType.Kind() == reflect.Int || err.GoType.Kind() == reflect.Int64
	switch {
	case err.JSONKind == '"' && (isWhole || err.GoType.Kind() == reflect.Float64 || err.GoType.Kind() == reflect.Bool):
		return ", without quotes"
	case err.JSONKind == '0' && isWhole:
		return ", without a point or an exponent"
	}
	return ""
}
