package brokered

import (
	"strings"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/strictjson"
)

// Summary names a use in one line, for the log and for notifications. It has nothing of a body but the names
// of refs and mutations. It holds the asker's text, which is not masked.
func Summary(detail strictjson.Node) string {
	withKey := " with the key " + detail.TextAt("secret")
	if capability.TypeOf(detail) == capability.SecretSSHSignature {
		return signatureInWords(detail) + withKey
	}
	report := Judge(detail)
	call := secretuse.APICall{
		Origin: detail.TextAt("origin"), Path: detail.TextAt("path"), Query: detail.TextAt("query"),
	}
	var particulars []string
	if len(report.Refs) > 0 {
		for _, done := range report.Effects {
			particulars = append(particulars, strings.ToLower(done.Says[:1])+done.Says[1:])
		}
	}
	particulars = append(particulars, report.Mutations...)
	line := strings.Join(report.Methods, " as ") + " " + call.URL()
	if len(particulars) > 0 {
		line += " (" + strings.Join(particulars, ", ") + ")"
	}
	return line + withKey
}

func signatureInWords(detail strictjson.Node) (words string) {
	switch purposeOf(detail) {
	case secretuse.Login:
		words = "Log in as " + short(detail.TextAt("user")) + " at " + hostInWords(detail)
	case secretuse.GitCommit:
		words = "Sign a git commit"
	case secretuse.OtherSignature:
		words = "Sign data for " + short(detail.TextAt("namespace"))
	default:
		words = "Sign unknown data"
	}
	if detail.TextAt("forwarded") == "true" {
		words += ", from another machine,"
	}
	return words
}

func hostInWords(detail strictjson.Node) string {
	name, key := detail.TextAt("host"), detail.TextAt("host_key")
	switch {
	case key == "":
		return "an unknown host"
	case name == "":
		return "the host " + short(key)
	}
	return short(name)
}
