// Package strictjson reads JSON that someone else wrote.
//
// Two readers must never see two meanings in one document, so it refuses
// duplicate names, invalid Unicode and trailing data, and matches names by case.
//
// Use [Unmarshal] in place of json.Unmarshal, or [Parse] for a document of unknown shape.
package strictjson

import (
	"bytes"
	stdjson "encoding/json"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/assent/assent/internal/secret"
)

// MaxDepth is how deep arrays and objects may nest.
const MaxDepth = 32

// Unmarshal decodes data into target and ignores names that target lacks.
// A failure is an *Error.
func Unmarshal(data []byte, target any) error {
	return unmarshal(data, target, false)
}

// UnmarshalKnown is Unmarshal, except that a name that target lacks is an error.
func UnmarshalKnown(data []byte, target any) error {
	return unmarshal(data, target, true)
}

// UnmarshalDeep is Unmarshal for documents that are only passed on. It has no bound on
// depth, and takes the escape of half a surrogate pair, which JavaScript writes for cut text.
func UnmarshalDeep(data []byte, target any) error {
	if err := json.Unmarshal(data, target, jsontext.AllowInvalidUTF8(utf8.Valid(data))); err != nil {
		return explain(data, err)
	}
	return nil
}

func unmarshal(data []byte, target any, rejectUnknown bool) error {
	if err := Check(data); err != nil {
		return err
	}
	if err := json.Unmarshal(data, target, json.RejectUnknownMembers(rejectUnknown)); err != nil {
		return explain(data, err)
	}
	return nil
}

// Check reports, as an *Error, why data is not exactly one acceptable value.
func Check(data []byte) error {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(data))
	for {
		if _, err := readToken(data, decoder); err != nil {
			return err
		}
		if decoder.StackDepth() == 0 {
			return checkEnd(data, decoder)
		}
	}
}

func readToken(data []byte, decoder *jsontext.Decoder) (jsontext.Token, error) {
	token, err := decoder.ReadToken()
	switch {
	case err != nil:
		return token, explain(data, err)
	case decoder.StackDepth() > MaxDepth:
		return token, errorAt(data, decoder.InputOffset(), "", fmt.Sprintf(
			"nested deeper than %d levels; send deep data as one string", MaxDepth,
		))
	}
	return token, nil
}

func checkEnd(data []byte, decoder *jsontext.Decoder) error {
	if _, err := decoder.ReadToken(); !errors.Is(err, io.EOF) {
		return errorAt(data, decoder.InputOffset(), "", "more text follows the JSON value")
	}
	return nil
}

// Marshal is json.Marshal without the escapes for HTML, which make source code up to six times as long.
func Marshal(value any) ([]byte, error) {
	var encoded bytes.Buffer
	encoder := stdjson.NewEncoder(&encoded)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return bytes.TrimSuffix(encoded.Bytes(), []byte("\n")), err
}

// Canonical returns the RFC 8785 form of value. That form rounds numbers to
// doubles, so value must carry exact numbers as strings.
func Canonical(value any) ([]byte, error) {
	encoded, err := Marshal(value)
	if err != nil {
		return nil, err
	}
	canonical := jsontext.Value(encoded)
	if err := canonical.Canonicalize(); err != nil {
		return nil, err
	}
	return canonical, nil
}

// Digest returns the SHA-256 of value's RFC 8785 form, in base64url.
func Digest(value any) (string, error) {
	canonical, err := Canonical(value)
	if err != nil {
		return "", err
	}
	return secret.HashBytes(canonical), nil
}
