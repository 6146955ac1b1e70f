package effect

import (
	"crypto/sha256"
	"fmt"
	"path"
	"slices"
	"strings"
	"unicode/utf8"
)

// Sentence is one or more effects of a kind, in words.
type Sentence struct {
	Class Class  `json:"class"`
	Kind  Kind   `json:"kind"`
	Says  string `json:"says"`
}

// Sentences says what the call does, with what matters most first. Three or more files that
// are treated alike take one sentence, as in "Deletes 3 files in src".
func (r Report) Sentences() (sentences []Sentence) {
	type group struct {
		kind Kind
		verb string
	}
	effects, files := r.Effects(), map[group][]string{}
	for _, effect := range effects {
		key := group{effect.Kind, effect.verb}
		if effect.verb != "" && !strings.ContainsAny(effect.Path, wildcards) {
			files[key] = append(files[key], effect.Path)
		}
	}
	said := map[Sentence]bool{}
	together := map[group]string{}
	for key, paths := range files {
		together[key] = r.several(key.verb, slices.Compact(slices.Sorted(slices.Values(paths))))
	}
	for _, effect := range effects {
		sentence := Sentence{effect.Class(), effect.Kind, effect.Says}
		if says := together[group{effect.Kind, effect.verb}]; says != "" && !strings.ContainsAny(effect.Path, wildcards) {
			sentence.Says = says
		} else if effect.verb != "" && effect.Kind.IsElsewhere() {
			sentence.Says += ", outside the project"
		}
		if !said[sentence] {
			said[sentence], sentences = true, append(sentences, sentence)
		}
	}
	slices.SortStableFunc(sentences, func(one, other Sentence) int { return int(other.Class - one.Class) })
	return sentences
}

func (r Report) several(verb string, files []string) string {
	const fewest = 3
	if len(files) < fewest {
		return ""
	}
	folder := path.Dir(files[0])
	for _, file := range files {
		folder = commonFolder(folder, file)
	}
	return fmt.Sprintf("%s %d files in %s", verb, len(files), r.Shown(folder))
}

// Shown returns a path as the sentences have it.
func (r Report) Shown(file string) string { return shown(file, r.Project, r.home) }

// excerpt keeps an agent's text short enough for a sentence. The card shows the whole call as well.
func excerpt(text string) string {
	const longest = 120
	return cutOff(strings.Join(strings.Fields(cutOff(text, 4*longest)), " "), longest)
}

func cutOff(text string, bytes int) string {
	if len(text) <= bytes {
		return text
	}
	for bytes > 0 && !utf8.RuneStart(text[bytes]) {
		bytes--
	}
	return text[:bytes] + "…"
}

// digest stands in a target for a text, so that a rule covers that text alone.
func digest(text string) string {
	const shortEnough = 80
	if len(text) <= shortEnough && !strings.Contains(text, "\n") {
		return text
	}
	return fmt.Sprintf("%s#%x", excerpt(cutOff(text, shortEnough/2)), sha256.Sum256([]byte(text)))
}
