package echo

import (
	"errors"
	"io"
)

// passedOn is the longest end of a chunk that is not held back, though it may begin an echo. Many chunks end with
// a key's first letter by chance, and a stream must not stall at those. So an echo that is split there keeps them.
const passedOn = 2

// MaskStream returns source with its echoes masked, wherever its reads split them. It
// passes on at once all that it has read, but for an end that looks like the start of an echo.
func (k *Key) MaskStream(source io.Reader) io.Reader { return &stream{key: k, source: source} }

type stream struct {
	key    *Key
	source io.Reader
	err    error

	buffer    []byte
	sent      int // how much of the buffer has been passed on
	ready     int // and how much may be
	undecided int // where the end begins that the next read must look at again
}

func (s *stream) Read(into []byte) (int, error) {
	for s.sent == s.ready && s.err == nil && len(into) > 0 {
		s.fill(len(into))
	}
	count := copy(into, s.buffer[s.sent:s.ready])
	if s.sent += count; s.sent < s.ready {
		return count, nil
	}
	return count, s.err
}

func (s *stream) fill(wanted int) {
	kept := copy(s.buffer, s.buffer[s.undecided:])
	s.sent -= s.undecided
	if cap(s.buffer) < kept+wanted {
		s.buffer = append(make([]byte, 0, kept+wanted), s.buffer[:kept]...)
	}
	var count int
	count, s.err = s.source.Read(s.buffer[kept : kept+wanted])
	s.buffer = s.buffer[:kept+count]
	s.undecided = s.key.mask(s.buffer, errors.Is(s.err, io.EOF)) // a stream that breaks off keeps its undecided end
	s.ready = max(s.sent, s.undecided)
	if len(s.buffer)-s.undecided <= passedOn {
		s.ready = len(s.buffer)
	}
}
