package mcpproxy

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

const maxMessageBytes = 64 << 20

// line is one message as it arrived. Of one that is too large, text is only the outline.
type line struct {
	text       []byte
	isTooLarge bool
}

// eachLine looks at each byte once, and holds no more than maxMessageBytes.
func eachLine(source io.Reader, handle func(line)) error {
	reader := bufio.NewReaderSize(source, 64<<10)
	for {
		next, err := readLine(reader)
		if len(next.text) > 0 {
			handle(next)
		}
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func readLine(reader *bufio.Reader) (line, error) {
	var pieces [][]byte
	var rest outline
	for size := 0; ; {
		piece, err := reader.ReadSlice('\n')
		pieces = append(pieces, bytes.Clone(piece))
		size += len(bytes.TrimRight(piece, "\r\n"))
		isTooLarge := size > maxMessageBytes
		if isTooLarge {
			rest.add(pieces)
			pieces = nil
		}
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
		case isTooLarge:
			return line{text: rest.text, isTooLarge: true}, err
		default:
			return line{text: bytes.TrimSpace(bytes.Join(pieces, nil))}, err
		}
	}
}
