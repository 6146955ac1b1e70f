package mcpproxy

import (
	"encoding/json"
	"fmt"
)

// outline is a message without its bulk: nested values are emptied, and so are long strings. That leaves
// its id, which may come last. JSON decoders do not serve here, since they hold a whole string in memory.
type outline struct {
	text              []byte
	depth             int
	inString, escaped bool
	stringStart       int // in text; negative once that string has been emptied
}

const longestOutline, longestKeptString = 64 << 10, 256

func (o *outline) add(pieces [][]byte) {
	for _, piece := range pieces {
		for _, next := range piece {
			if o.inString {
				o.addToString(next)
			} else {
				o.addToStructure(next)
			}
		}
	}
}

func (o *outline) addToString(next byte) {
	o.inString = o.escaped || next != '"'
	o.escaped = !o.escaped && next == '\\'
	if o.inString && o.stringStart >= 0 && len(o.text)-o.stringStart > longestKeptString {
		o.text, o.stringStart = o.text[:o.stringStart], -1
	}
	if !o.inString || o.stringStart >= 0 {
		o.keep(next)
	}
}

func (o *outline) addToStructure(next byte) {
	switch next {
	case ' ', '\t', '\r', '\n':
	case '{', '[':
		o.keep(next)
		o.depth++
	case '}', ']':
		o.depth--
		o.keep(next)
	default:
		o.keep(next)
		o.inString, o.stringStart = next == '"', len(o.text)
	}
}

func (o *outline) keep(next byte) {
	isBatch := len(o.text) > 0 && o.text[0] == '['
	isOfMessage := o.depth <= 1 || isBatch && o.depth == 2
	if isOfMessage && len(o.text) < longestOutline {
		o.text = append(o.text, next)
	}
}

// refuseTooLarge leaves nobody waiting for a message that cannot pass. The sender
// of a request gets an error, and so does the receiver of what was to be an answer.
func refuseTooLarge(outlined []byte, toSender, toReceiver func([]byte)) {
	var messages []members
	if json.Unmarshal(outlined, &messages) != nil {
		messages = make([]members, 1)
		_ = json.Unmarshal(outlined, &messages[0]) // what cannot be read is refused without an id
	}
	cause := fmt.Errorf("it is larger than %d MiB", maxMessageBytes>>20)
	for _, message := range messages {
		hasID, hasMethod := message["id"] != nil, message["method"] != nil
		switch {
		case hasMethod && !hasID: // a notification, for which nobody waits
		case hasID && !hasMethod:
			send(toReceiver, refusal(message["id"], internalError, cause))
		default:
			send(toSender, refusal(message["id"], invalidRequest, cause))
		}
	}
}
