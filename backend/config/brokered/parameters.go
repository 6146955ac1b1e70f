package brokered

import (
	"encoding/json"
	"mime"
	"net/url"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/assent/assent/internal/secretuse"
)

const formType = "application/x-www-form-urlencoded"

// Formats are those in which some server might read a body's parameters.
type Formats struct{ Form, Multipart, JSON bool }

// FormatsOf returns the formats that a Content-Type allows. That can be several, since
// some servers parse the header, and others look for a word anywhere in it.
func FormatsOf(contentType string) Formats {
	contentType = strings.ToLower(contentType)
	_, parameters, err := mime.ParseMediaType(contentType)
	isMultipart := strings.Contains(contentType, "multipart/")
	isTakenForForm := err != nil || isMultipart && parameters["boundary"] == "" // by Rack, for want of anything better
	return Formats{
		Form:      isTakenForForm || strings.Contains(contentType, formType),
		Multipart: isMultipart,
		JSON:      strings.Contains(contentType, "json"),
	}
}

// parameter is a pair of a query or a form, or a member of a JSON body. A value that is no string is JSON text.
type parameter struct{ name, value string }

// pairsOf returns each pair that some server finds in a query or a form. Servers differ in
// whether a semicolon ends a pair, and in whether they decode a text that has a stray %.
func pairsOf(encoded string) (pairs []parameter) {
	for pair := range strings.FieldsFuncSeq(encoded, func(r rune) bool { return r == '&' }) {
		pairs = append(pairs, readingsOf(pair)...)
		if !strings.Contains(pair, ";") {
			continue
		}
		for part := range strings.FieldsFuncSeq(pair, func(r rune) bool { return r == ';' }) {
			pairs = append(pairs, readingsOf(part)...)
		}
	}
	return pairs
}

func readingsOf(pair string) (readings []parameter) {
	name, value, _ := strings.Cut(strings.ReplaceAll(pair, "+", " "), "=")
	for _, decode := range []func(string) string{secretuse.Unescape, unescapeIfValid} {
		readings = append(readings, parameter{strings.TrimSpace(decode(name)), decode(value)})
	}
	return slices.Compact(readings)
}

func unescapeIfValid(text string) string {
	if decoded, err := url.PathUnescape(text); err == nil {
		return decoded
	}
	return text
}

// membersOf returns the members of a JSON object, or of each object in an array. It keeps those that are
// repeated, since servers differ in which one they take. isJSON reports that the text holds nothing else.
func membersOf(text string) (members []parameter, isJSON bool) {
	text = strings.TrimLeft(text, "\uFEFF \t\r\n")
	decoder := jsontext.NewDecoder(
		strings.NewReader(text), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true),
	)
	if decoder.PeekKind() == '[' {
		_, _ = decoder.ReadToken() // which has been peeked at
	}
	for decoder.PeekKind() == '{' {
		_, _ = decoder.ReadToken()
		for decoder.PeekKind() == '"' {
			member, err := readMember(decoder)
			if err != nil {
				return members, false
			}
			members = append(members, member)
		}
		if _, err := decoder.ReadToken(); err != nil {
			return members, false
		}
	}
	if decoder.PeekKind() == ']' {
		_, _ = decoder.ReadToken()
	}
	isAtEnd := decoder.StackDepth() == 0 && strings.TrimSpace(text[decoder.InputOffset():]) == ""
	return members, isAtEnd && len(members) > 0
}

func readMember(decoder *jsontext.Decoder) (member parameter, _ error) {
	name, err := decoder.ReadToken()
	if err != nil {
		return parameter{}, err
	}
	member.name = name.String()
	value, err := decoder.ReadValue()
	if err != nil || value.Kind() != '"' {
		member.value = string(value)
		return member, err
	}
	err = json.Unmarshal(value, &member.value)
	return member, err
}
