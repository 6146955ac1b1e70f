package secretuse

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// ReadStart reads as much of a body as Preview needs. The body is whole if that is at most MaxShownBody bytes.
func ReadStart(body io.Reader) ([]byte, error) {
	return io.ReadAll(io.LimitReader(body, MaxShownBody+1))
}

// Preview returns the members Body and Git of a call whose body has this start. It
// refuses a push whose commands it cannot read, since that could hide a deletion.
func (c APICall) Preview(start []byte) (text string, push *GitPush, err error) {
	if len(start) == 0 {
		return "", nil, nil
	}
	decoded, isWhole := decodeStart(start, c.Headers["content-encoding"])
	if isWhole && utf8.Valid(decoded) {
		text = string(decoded)
	}
	isPush := slices.ContainsFunc(PathReadings(c.Path), func(path string) bool {
		return strings.HasSuffix(strings.ToLower(path), "/git-receive-pack")
	})
	if isPush {
		push, err = readPush(string(decoded))
	}
	return text, push, err
}

func decodeStart(start []byte, encoding string) (decoded []byte, isWhole bool) {
	isWhole = len(start) <= MaxShownBody
	switch strings.ToLower(encoding) {
	case "", "identity":
		return start, isWhole
	case "gzip", "x-gzip":
		unzipped, err := gzip.NewReader(bytes.NewReader(start))
		if err != nil {
			return nil, false
		}
		decoded, err = ReadStart(unzipped)
		return decoded, isWhole && err == nil && len(decoded) <= MaxShownBody
	}
	return nil, false
}

// readPush reads the commands of a push, up to their flush-pkt (gitprotocol-pack, "Reference Update Request").
func readPush(request string) (*GitPush, error) {
	const prefix = 4 // the hexadecimal digits of a pkt-line's length, which counts them too
	unreadable := errors.New("the refs that this git push would change cannot be read")
	push := &GitPush{Updates: []RefUpdate{}}
	for !strings.HasPrefix(request, "0000") {
		length, err := strconv.ParseUint(request[:min(prefix, len(request))], 16, 16)
		if err != nil || length <= prefix || int(length) > len(request) {
			return nil, unreadable
		}
		command, _, _ := strings.Cut(strings.TrimSuffix(request[prefix:length], "\n"), "\x00")
		request = request[length:]
		switch words := strings.Split(command, " "); {
		case command == "push-cert":
			return nil, errors.New("a signed git push is not supported; push without --signed")
		case len(words) == 2 && words[0] == "shallow":
		case len(words) == 3 && isObjectID(words[0]) && isObjectID(words[1]) && utf8.ValidString(words[2]):
			push.Updates = append(push.Updates, RefUpdate{Old: words[0], New: words[1], Ref: words[2]})
		default:
			return nil, unreadable
		}
	}
	return push, nil
}

func isObjectID(text string) bool {
	return (len(text) == 40 || len(text) == 64) && strings.Trim(text, "0123456789abcdef") == ""
}
