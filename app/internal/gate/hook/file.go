package hook

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/tailscale/hujson"

	"github.com/assent/assent/internal/atomicfile"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

var (
	byteOrderMark = []byte("\uFEFF")
	crlf, lf      = []byte("\r\n"), []byte("\n")
)

// settingsFile is an agent's settings as a tree that keeps every byte.
type settingsFile struct {
	mark []byte
	crlf bool // every line ends so
	tree hujson.Value
	root *hujson.Object
}

// load reads a file that is missing or blank as an empty object.
func load(path string) (*settingsFile, error) {
	data, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	if strictjson.IsUTF16(data) {
		return nil, fmt.Errorf("%s was left as it is: it is in UTF-16, which agents cannot read; save it as UTF-8", path)
	}
	file := &settingsFile{crlf: bytes.Contains(data, crlf) && bytes.Count(data, crlf) == bytes.Count(data, lf)}
	if rest, marked := bytes.CutPrefix(data, byteOrderMark); marked {
		file.mark, data = byteOrderMark, rest
	}
	if len(bytes.TrimSpace(data)) == 0 {
		data = []byte("{}\n")
	}
	if file.tree, err = hujson.Parse(data); err != nil {
		const longestCause = 120 // it quotes a bad value whole
		cause := visible.Excerpt(strings.TrimPrefix(err.Error(), "hujson: "), longestCause)
		return nil, fmt.Errorf("%s was left as it is: it is not valid JSON: %s", path, cause)
	}
	standard := file.tree.Clone()
	standard.Standardize()
	err = strictjson.UnmarshalDeep(standard.Pack(), &struct{}{})
	var isObject bool
	if file.root, isObject = file.tree.Value.(*hujson.Object); err != nil || !isObject {
		return nil, fmt.Errorf("%s was left as it is: %w", path, cmp.Or(err, errors.New("it is not a JSON object")))
	}
	return file, nil
}

// pack ends the lines that were added as the others end.
func (f *settingsFile) pack() []byte {
	text := f.tree.Pack()
	if f.crlf {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, crlf, lf), lf, crlf)
	}
	return slices.Concat(f.mark, text)
}

// edit rewrites a file if change makes a difference.
func edit(path string, change func(*settingsFile) error) (changed bool, err error) {
	file, err := load(path)
	if err != nil {
		return false, err
	}
	before := file.pack()
	if err := change(file); err != nil {
		return false, fmt.Errorf("%s was left as it is: %w", path, err)
	}
	if isSameButForLayout(before[len(file.mark):], file.tree.Pack()) {
		return false, nil
	}
	if err := requireWritable(path); err != nil {
		return false, err
	}
	return true, atomicfile.Rewrite(path, file.pack(), 0o600)
}

// requireWritable refuses a file that its keeper has made read-only, which a rename would replace all the same.
func requireWritable(path string) error {
	if isReadOnly(path) {
		return fmt.Errorf("%s was left as it is: it is read-only; make it writable, and try again", path)
	}
	return nil
}

func isReadOnly(path string) bool {
	const ownerMayWrite = 0o200
	info, err := os.Stat(path)
	return err == nil && info.Mode()&ownerMayWrite == 0
}

func isSameButForLayout(one, other []byte) bool {
	first, firstErr := hujson.Minimize(one)
	second, secondErr := hujson.Minimize(other)
	return firstErr == nil && secondErr == nil && bytes.Equal(first, second)
}
