package hook

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"reflect"
	"time"
)

var (
	errSettled  = errors.New("the call was settled in the terminal")
	errOrphaned = errors.New("the agent has gone")
)

// transcript is an agent's record of its session, from the moment at which the hook began.
type transcript struct {
	path   string
	offset int64
	parent int
}

func watchFrom(path string) transcript {
	watched := transcript{path: path, parent: os.Getppid()}
	if info, err := os.Stat(path); err == nil {
		watched.offset = info.Size()
	}
	return watched
}

// until cancels ctx when a new line settles the call, or the process that started the hook has ended.
func (t transcript) until(ctx context.Context, cancel context.CancelCauseFunc, settles func(line []byte) bool) {
	ticker := time.NewTicker(200 * time.Millisecond)
	defer ticker.Stop()
	offset := t.offset
	isOrphaned := orphanCheck(t.parent)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if isOrphaned() {
			cancel(errOrphaned)
		}
		added := readFrom(t.path, offset)
		added = added[:bytes.LastIndexByte(added, '\n')+1] // the rest is still being written
		offset += int64(len(added))
		for line := range bytes.Lines(added) {
			if settles(line) {
				cancel(errSettled)
			}
		}
	}
}

// readFrom returns nothing for what is missing or is no plain file. A negative offset counts from the end.
func readFrom(path string, offset int64) []byte {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	if offset < 0 {
		offset = max(info.Size()+offset, 0)
	}
	data, _ := io.ReadAll(io.NewSectionReader(file, offset, 4*MaxBytes)) // what was read before an error still counts
	return data
}

func lastLines(path string) [][]byte { return bytes.Split(readFrom(path, -256<<10), []byte("\n")) }

func isSameInput(one, other json.RawMessage) bool {
	var first, second any
	return json.Unmarshal(one, &first) == nil && json.Unmarshal(other, &second) == nil && reflect.DeepEqual(first, second)
}
