package strictjson_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/assent/assent/internal/strictjson"
)

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`{"z":[1.50,-0,1e3],"":"<\"\n\u00e9\ud83d\ude00>","a":{},"n":null,"t":true}`, `{"a":1,"\u0061":2}`, `"\ud800"`, "\"\xff\"", `[1] 2`, `1e309`, ``,
		strings.Repeat("[", strictjson.MaxDepth) + strings.Repeat("]", strictjson.MaxDepth),
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		tree, err := strictjson.Parse(data)
		if checked := strictjson.Check(data); err == nil && checked != nil {
			t.Errorf("only Check refuses it: %v", checked)
		}
		if err != nil {
			if fault, ok := errors.AsType[*strictjson.Error](err); !ok || fault.Line < 1 || fault.Line > 1+bytes.Count(data, []byte("\n")) {
				t.Errorf("the error has no place: %#v", err)
			}
			return
		}
		var standard any
		decoder := json.NewDecoder(bytes.NewReader(data))
		decoder.UseNumber()
		if !json.Valid(data) || !utf8.Valid(data) || decoder.Decode(&standard) != nil || !reflect.DeepEqual(standard, tree.Value()) {
			t.Errorf("encoding/json reads %#v, and the tree is %#v", standard, tree.Value())
		}
		if again, err := strictjson.Parse(tree.JSON()); err != nil || !reflect.DeepEqual(again, tree) {
			t.Errorf("%s reads back as %s, %v", tree.JSON(), again.JSON(), err)
		}
		first, err := strictjson.Canonical(json.RawMessage(data))
		if second, _ := strictjson.Canonical(tree.Value()); err != nil || !bytes.Equal(first, second) {
			t.Errorf("one value has the canonical forms %s and %s, %v", first, second, err)
		}
	})
}

// The fault at the end is never reached, however much stands before it.
func TestParseStopsAtItsLimit(t *testing.T) {
	_, err := strictjson.Parse([]byte("[" + strings.Repeat("0,", strictjson.MaxNodes) + "?"))
	if err == nil || err.Error() != "holds more than 10000 values" {
		t.Errorf("got %v", err)
	}
}

// Whatever is read from a file is what the file says, in one of the encodings.
func FuzzFromEditor(f *testing.F) {
	encodings := []encoding.Encoding{unicode.UTF8, unicode.UTF8BOM}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		encodings = append(encodings, unicode.UTF16(order, unicode.UseBOM), unicode.UTF16(order, unicode.IgnoreBOM))
	}
	for _, saved := range encodings {
		data, _ := saved.NewEncoder().Bytes([]byte("{\"name\": \"Zoë 😀\"}\r\n"))
		f.Add(data)
	}
	f.Add([]byte("\"\x00\x00\xd8\"\x00")) // half a surrogate pair
	f.Fuzz(func(t *testing.T, data []byte) {
		text := strictjson.FromEditor(data)
		if strictjson.Check(text) != nil {
			return
		}
		isFaithful := false
		for _, saved := range encodings {
			encoded, _ := saved.NewEncoder().Bytes(text)
			if again := strictjson.FromEditor(encoded); !bytes.Equal(again, text) {
				t.Errorf("in %v, %q reads as %q", saved, text, again)
			}
			isFaithful = isFaithful || bytes.Equal(encoded, data)
		}
		if !isFaithful {
			t.Errorf("%q reads as %q", data, text)
		}
	})
}
