package store

import (
	"cmp"
	"slices"
	"strings"
)

// subjects says what buckets hold, in the owner's words. A bucket goes by the first word of its name.
var subjects = map[string]string{
	"access": "tokens", "grants": "tokens", "operations": "tokens", "policies": "tokens", "refresh": "tokens",
	"authorize": "requests", "callbacks": "requests", "ciba": "requests", "device": "requests",
	"grant": "requests", "pushed": "requests", "requests": "requests",
	"actors": "agents", "client": "agents", "clients": "agents", "host": "agents", "hosts": "agents",
	"hook": "agents' sessions", "sessions": "agents' sessions",
	"passkeys": "passkeys", "rules": "rules", "backups": "the list of backups that were sent",
	"owner": "devices", "push": "devices",
	"secrets": "secrets",
	"audit":   "the history",
	"ledger":  "what was spent against limits",
	"spent":   "the list of used proofs",
	"singles": "settings and keys",
}

// InWords says what some buckets hold. With none, it names the structure of the file.
func InWords(buckets []string) string {
	var words []string
	for _, bucket := range buckets {
		first, _, _ := strings.Cut(bucket, "_")
		if first != "" {
			words = append(words, cmp.Or(subjects[first], "other records"))
		}
	}
	slices.Sort(words)
	switch words = slices.Compact(words); len(words) {
	case 0:
		return "the structure of its file"
	case 1:
		return words[0]
	}
	return strings.Join(words[:len(words)-1], ", ") + " and " + words[len(words)-1]
}
