package mcpproxy

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/internal/strictjson"
)

// Error codes of JSON-RPC.
const parseError, invalidRequest, invalidParams, internalError = -32700, -32600, -32602, -32603

// declined is the code with which MCP tells that a person has refused a request.
const declined = -1

const toolsCall = "tools/call"

// members is a JSON object that is read one level deep.
type members map[string]json.RawMessage

// readMembers refuses an object in which a reader that ignores case would
// find another value for one of the given names.
func readMembers(data []byte, guarded ...string) (members, error) {
	var read members
	if err := strictjson.UnmarshalDeep(data, &read); err != nil || read == nil {
		return nil, errors.Join(errors.New("not a JSON object"), err)
	}
	for name := range read {
		if slices.ContainsFunc(guarded, func(wanted string) bool { return name != wanted && strings.EqualFold(name, wanted) }) {
			return nil, fmt.Errorf("the member %q is misspelled", name)
		}
	}
	return read, nil
}

func (m members) text(name string) (text string) {
	_ = json.Unmarshal(m[name], &text) // anything but a string reads as empty
	return text
}

// idKey gives each spelling of one id the same key.
func idKey(id json.RawMessage) string {
	var value any
	_ = json.Unmarshal(id, &value) // an absent id reads as nil
	return fmt.Sprintf("%#v", value)
}

func readMessage(line []byte) (members, error) {
	message, err := readMembers(line, "method", "params", "id")
	method := message.text("method")
	switch {
	case err != nil:
	case message["method"] != nil && method == "": // an array of one string reads as that string in JavaScript
		err = errors.New("its method is no string")
	case method != toolsCall && strings.EqualFold(strings.TrimSpace(strings.ReplaceAll(method, "\uFFFD", "")), toolsCall):
		err = errors.New("its method is misspelled")
	}
	return message, err
}

// fromClient passes on only what it has understood.
func (p *Proxy) fromClient(ctx context.Context, line []byte) {
	if line[0] == '[' {
		p.batch(ctx, line)
		return
	}
	message, err := readMessage(line)
	if err != nil {
		var lenient members // so that the client need not wait for its own time-out
		_ = json.Unmarshal(line, &lenient)
		p.refuse(lenient["id"], parseError, err)
		return
	}
	switch message.text("method") {
	case toolsCall:
		p.hold(ctx, message, line)
		return
	case "initialize":
		params, _ := readMembers(message["params"])
		p.introduced = readClient(params["clientInfo"])
	case "tools/list":
		p.listings.Store(idKey(message["id"]), true)
	case "notifications/cancelled":
		if params, _ := readMembers(message["params"]); p.withdraw(idKey(params["requestId"])) {
			return
		}
	}
	p.toServer(line)
}

// batch passes a batch on whole, unless it has a part that needs attention. Then each part goes by itself.
func (p *Proxy) batch(ctx context.Context, line []byte) {
	var parts []json.RawMessage
	if err := strictjson.UnmarshalDeep(line, &parts); err != nil {
		p.refuse(nil, parseError, err)
		return
	}
	if !slices.ContainsFunc(parts, func(part json.RawMessage) bool {
		message, err := readMessage(part)
		return err != nil || message.text("method") == toolsCall || message.text("method") == "notifications/cancelled"
	}) {
		p.toServer(line)
		return
	}
	for _, part := range parts {
		if part[0] == '[' {
			p.refuse(nil, invalidRequest, errors.New("a batch is inside a batch"))
		} else {
			p.fromClient(ctx, part)
		}
	}
}

func (p *Proxy) refuse(id json.RawMessage, code int, cause error) { p.tell(refusal(id, code, cause)) }

func refusal(id json.RawMessage, code int, cause error) object {
	return object{
		"id": id, "error": object{"code": code, "message": "Assent did not pass this message on: " + cause.Error()},
	}
}

// noteClaims keeps what a server says about its tools, for the card to show as the server's word.
func (p *Proxy) noteClaims(line []byte) {
	if !bytes.Contains(line, []byte(`"tools"`)) { // which spares parsing a large result
		return
	}
	var answer struct {
		ID     json.RawMessage `json:"id"`
		Result *struct {
			Tools []struct {
				Name        string          `json:"name"`
				Annotations json.RawMessage `json:"annotations"`
			} `json:"tools"`
		} `json:"result"`
	}
	if json.Unmarshal(line, &answer) != nil || answer.Result == nil {
		return
	}
	if _, asked := p.listings.LoadAndDelete(idKey(answer.ID)); asked {
		for _, tool := range answer.Result.Tools {
			p.claims.Store(tool.Name, tool.Annotations)
		}
	}
}
