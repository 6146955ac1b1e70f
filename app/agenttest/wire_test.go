//go:build agents

package agenttest

import (
	"regexp"
	"strings"

	kit "github.com/assent/assent/app/testkit"
)

var (
	messagesWire  = wire{pathEnd: "/v1/messages", read: readMessages, events: messagesEvents}
	responsesWire = wire{pathEnd: "/responses", read: readResponses, events: responsesEvents}
	geminiWire    = wire{pathEnd: ":streamGenerateContent", read: readGemini, events: geminiEvents}
	chatWire      = wire{pathEnd: "/chat/completions", read: readChat, events: chatEvents, ending: "data: [DONE]\n\n"}
)

func readMessages(request object) (heard conversation) {
	if len(request.List("tools")) == 0 {
		return heard
	}
	for _, message := range request.List("messages") {
		if _, hasParts := message["content"].([]any); hasParts {
			for _, part := range message.List("content") {
				if part["type"] == "tool_result" {
					heard.results = append(heard.results, textOf(part["content"]))
				}
			}
		}
		if message["role"] == "user" {
			heard.hearUser(textOf(message["content"]))
		}
	}
	return heard
}

func messagesEvents(next *call, id string) []object {
	block, delta, stop := object{"type": "text", "text": ""}, object{"type": "text_delta", "text": lastWords}, "end_turn"
	if next != nil {
		block = object{"type": "tool_use", "id": id, "name": next.tool, "input": object{}}
		delta, stop = object{"type": "input_json_delta", "partial_json": kit.JSON(next.input)}, "tool_use"
	}
	usage := object{"input_tokens": 1, "output_tokens": 1}
	return []object{
		{"type": "message_start", "message": object{"id": "msg_" + id, "type": "message", "role": "assistant", "model": "mock", "content": []object{}, "usage": usage}},
		{"type": "content_block_start", "index": 0, "content_block": block},
		{"type": "content_block_delta", "index": 0, "delta": delta},
		{"type": "content_block_stop", "index": 0},
		{"type": "message_delta", "delta": object{"stop_reason": stop}, "usage": usage},
		{"type": "message_stop"},
	}
}

var yieldedScript = regexp.MustCompile(`Script running with cell ID (\w+)`)

func readResponses(request object) (heard conversation) {
	if request.At("text.format") != nil { // the request for a title, which quotes the prompt
		return heard
	}
	for _, item := range request.List("input") {
		switch {
		case strings.HasSuffix(item.Text("type"), "_call_output"):
			output := textOf(item["output"])
			if cell := yieldedScript.FindStringSubmatch(output); cell != nil {
				heard.interlude = &call{tool: "wait", namespace: "functions", input: object{"cell_id": cell[1]}}
			} else {
				heard.results, heard.interlude = append(heard.results, output), nil
			}
		case item["role"] == "user" || item["type"] == "agent_message":
			heard.hearUser(kit.JSON(item))
		}
	}
	return heard
}

func responsesEvents(next *call, id string) []object {
	item := object{"type": "message", "role": "assistant", "content": []object{{"type": "output_text", "text": lastWords}}}
	if next != nil {
		item = object{"type": "function_call", "call_id": id, "name": next.tool, "namespace": next.namespace, "arguments": kit.JSON(next.input)}
		if source, isSource := next.input.(string); isSource {
			item = item.With(object{"type": "custom_tool_call", "input": source, "arguments": nil})
		}
	}
	return []object{
		{"type": "response.created", "response": object{"id": "resp_" + id}},
		{"type": "response.output_item.done", "item": item},
		{"type": "response.completed", "response": object{"id": "resp_" + id}},
	}
}

func readGemini(request object) (heard conversation) {
	if request.At("tools.0.functionDeclarations") == nil {
		return heard
	}
	for _, content := range request.List("contents") {
		for _, part := range content.List("parts") {
			if result := part.At("functionResponse.response"); result != nil {
				heard.results = append(heard.results, kit.JSON(result))
			} else if content["role"] == "user" {
				heard.hearUser(textOf(part["text"]))
			}
		}
	}
	return heard
}

func geminiEvents(next *call, _ string) []object {
	part := object{"text": lastWords}
	if next != nil {
		part = object{"functionCall": object{"name": next.tool, "args": next.input}}
	}
	return []object{{"candidates": []object{{"content": object{"role": "model", "parts": []object{part}}, "finishReason": "STOP"}}}}
}

func readChat(request object) (heard conversation) {
	if len(request.List("tools")) == 0 {
		return heard
	}
	for _, message := range request.List("messages") {
		switch message["role"] {
		case "tool":
			heard.results = append(heard.results, textOf(message["content"]))
		case "user":
			heard.hearUser(textOf(message["content"]))
		}
	}
	return heard
}

func chatEvents(next *call, id string) []object {
	delta, stop := object{"role": "assistant", "content": lastWords}, "stop"
	if next != nil {
		function := object{"name": next.tool, "arguments": kit.JSON(next.input)}
		delta, stop = object{"role": "assistant", "tool_calls": []object{{"index": 0, "id": id, "type": "function", "function": function}}}, "tool_calls"
	}
	chunk := object{"id": "chat_" + id, "object": "chat.completion.chunk", "created": 1, "model": "mock"}
	return []object{
		chunk.With(object{"choices": []object{{"index": 0, "delta": delta}}}),
		chunk.With(object{
			"choices": []object{{"index": 0, "delta": object{}, "finish_reason": stop}},
			"usage":   object{"prompt_tokens": 1, "completion_tokens": 1, "total_tokens": 2},
		}),
	}
}
