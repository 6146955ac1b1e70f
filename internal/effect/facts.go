package effect

import (
	"path"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/assent/assent/internal/strictjson"
)

// FactsMember is the member of a detail that holds the facts about the asker's disk.
const FactsMember = "disk"

// A call that asks more of the disk than this is not judged. The answers have to fit in a request.
const maxQuestions, maxAnswerParts = 2048, 2400

// Disk answers what only the gate can know. All paths are absolute, with forward slashes.
type Disk interface {
	// Places returns the folders that matter to a call made in a folder, with links followed.
	Places(folder string) Places
	// Real follows the links in as much of a path as exists. It returns "" if they lead nowhere certain.
	Real(path string) string
	// Type returns File, Folder, or "" if nothing is there.
	Type(path string) string
	// Glob returns the paths that match a pattern.
	Glob(pattern string) []string
	// Root returns the nearest folder at or above this one that has a .git, or "".
	Root(folder string) string
	// HasBranch reports whether the repository at a folder has a local or remote branch of a name.
	HasBranch(folder, name string) bool
	// Head returns the branch that is checked out at a folder, or "".
	Head(folder string) string
}

// What [Disk.Type] answers.
const (
	File   = "file"
	Folder = "folder"
)

// Places are the folders by which a path is judged.
type Places struct {
	Project   string   `json:"project,omitempty"`
	Worktrees []string `json:"worktrees,omitempty"` // of the project, outside its folder
	Home      string   `json:"home,omitempty"`
	Temp      []string `json:"temp,omitempty"`
	Own       []string `json:"own,omitempty"` // where Assent keeps its keys, pairings and store
}

// facts are the places, and each answer of the disk that is not the default.
type facts struct {
	Places
	Answers []answer `json:"answers,omitempty"`
}

type question struct{ ask, of string }

type answer struct {
	Ask string   `json:"ask"`
	Of  string   `json:"of"`
	Is  []string `json:"is"`
}

// witness answers questions from a disk and notes the answers, or from such notes.
type witness struct {
	facts
	disk     Disk // nil on the server
	surveyed bool // the asker looked at its disk, so a file that is not noted does not exist
	known    map[question][]string
	asked    map[question]bool
	parts    int // of the answers that were used
}

func witnessOfDisk(disk Disk, cwd string) *witness {
	w := &witness{disk: disk, surveyed: true, known: map[question][]string{}, asked: map[question]bool{}}
	w.Places = disk.Places(cwd)
	return w
}

func witnessOfNotes(detail strictjson.Node, cwd string) *witness {
	w := &witness{known: map[question][]string{}, asked: map[question]bool{}}
	notes, found := detail.Member(FactsMember)
	if !found || strictjson.UnmarshalKnown(notes.JSON(), &w.facts) != nil {
		w.facts = facts{Places: Places{Project: cwd, Home: guessHome(cwd), Temp: []string{"/tmp"}}}
		return w
	}
	w.surveyed = true
	for _, noted := range w.Answers {
		w.known[question{noted.Ask, noted.Of}] = noted.Is
	}
	return w
}

// notes writes the facts as witnessOfNotes reads them.
func (w *witness) notes() strictjson.Node {
	object := strictjson.Node{Kind: strictjson.Object}
	answers := strictjson.Node{Kind: strictjson.Array}
	for _, noted := range w.Answers {
		answers.Children = append(answers.Children, object.With("ask", strictjson.Text(noted.Ask)).With("of", strictjson.Text(noted.Of)).With("is", strictjson.Texts(noted.Is)))
	}
	for _, member := range []struct {
		name  string
		value strictjson.Node
	}{
		{"project", strictjson.Text(w.Project)}, {"worktrees", strictjson.Texts(w.Worktrees)},
		{"home", strictjson.Text(w.Home)},
		{"temp", strictjson.Texts(w.Temp)}, {"own", strictjson.Texts(w.Own)}, {"answers", answers},
	} {
		if member.value.Text != "" || len(member.value.Children) > 0 {
			object = object.With(member.name, member.value)
		}
	}
	return object
}

// credible returns the places without any that would make too much routine.
func (p Places) credible(cwd string) Places {
	if !isPlain(p.Home) || isRoot(p.Home) {
		p.Home = guessHome(cwd)
	}
	tooWide := func(folder string) bool {
		return !isPlain(folder) || isRoot(folder) || within(p.Home, folder) || folder == guessHome(folder)
	}
	p.Worktrees = slices.DeleteFunc(slices.Clone(p.Worktrees), tooWide)
	p.Temp = slices.DeleteFunc(slices.Clone(p.Temp), func(folder string) bool {
		return !isPlain(folder) || isRoot(folder) || folder == p.Home
	})
	holdsCwd := func(folder string) bool { return within(cwd, folder) }
	p.Own = slices.DeleteFunc(slices.Clone(p.Own), func(folder string) bool {
		return tooWide(folder) || slices.Contains(p.Temp, folder)
	})
	if tooWide(p.Project) || !holdsCwd(p.Project) && !slices.ContainsFunc(p.Worktrees, holdsCwd) {
		p.Project, p.Worktrees = "", nil
	}
	return p
}

// guessHome stands in for an asker that did not say where its home folder is.
func guessHome(cwd string) string {
	parts := strings.Split(cwd, "/")
	holdsHomes := func(folder string) bool {
		return folder == "home" || folder == "Users" || hasDrive(cwd) && strings.EqualFold(folder, "Users")
	}
	switch {
	case len(parts) > 2 && holdsHomes(parts[1]):
		return strings.Join(parts[:3], "/")
	case len(parts) > 1 && parts[1] == "root":
		return "/root"
	}
	return "/~"
}

func (w *witness) ask(ask, of string, look func() []string) []string {
	q := question{ask, of}
	if !w.asked[q] && !w.isExhausted() {
		w.asked[q] = true
		if w.disk != nil {
			w.note(q, look())
		}
		if is := w.known[q]; len(is) > 0 {
			w.parts += 4 + len(is)
		}
	}
	return w.known[q]
}

func (w *witness) note(q question, is []string) {
	for i := range is {
		is[i] = strings.ToValidUTF8(is[i], "\uFFFD")
	}
	if len(is) > 0 && utf8.ValidString(q.ask+q.of) {
		w.known[q] = is
		w.Answers = append(w.Answers, answer{q.ask, q.of, is})
	}
}

func (w *witness) isExhausted() bool {
	return len(w.asked) >= maxQuestions || w.parts >= maxAnswerParts
}

// askOne asks a question whose answer is one text, which is noted only if it is not the usual one.
func (w *witness) askOne(ask, of, usual string, look func() string) string {
	is := w.ask(ask, of, func() []string {
		if found := look(); found != usual {
			return []string{found}
		}
		return nil
	})
	if len(is) == 0 {
		return usual
	}
	return is[0]
}

func (w *witness) real(file string) string {
	return w.askOne("real", file, path.Clean(file), func() string { return w.disk.Real(file) })
}

func (w *witness) typeOf(file string) string {
	return w.askOne("type", file, "", func() string { return w.disk.Type(file) })
}

func (w *witness) mayExist(file string) bool { return !w.surveyed || w.typeOf(file) != "" }

func (w *witness) root(folder string) string {
	return w.askOne("root", folder, "", func() string { return w.disk.Root(folder) })
}

func (w *witness) head(folder string) string {
	return w.askOne("head", folder, "", func() string { return w.disk.Head(folder) })
}

func (w *witness) hasBranch(folder, name string) bool {
	return len(w.ask("branch "+name, folder, func() []string {
		if w.disk.HasBranch(folder, name) {
			return []string{"yes"}
		}
		return nil
	})) > 0
}

// oddMatches returns those matches of a pattern that the pattern does not speak for:
// links, and the files that isOdd picks.
func (w *witness) oddMatches(pattern string, isOdd func(file string) bool) []string {
	const most = 32
	return w.ask("glob", pattern, func() []string {
		odd := slices.DeleteFunc(w.disk.Glob(pattern), func(file string) bool {
			return !isOdd(file) && w.disk.Real(file) == file
		})
		return odd[:min(len(odd), most)]
	})
}
