package hook

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/verdict"
)

// Codex has no canPrompt: it takes "ask" for a failed hook, and runs the call.
var codex = Dialect{
	Name: "codex", Title: "Codex CLI", Timeout: 5 * time.Minute,
	Events: []string{PreToolUse, PermissionRequest}, Installed: []string{PreToolUse, PermissionRequest},
	Tools:      "^(Bash|apply_patch|Edit|Write|mcp__.*)$",
	Afterwards: "Restart Codex, and trust the hooks when it asks, or under /hooks.",
	folder:     ".codex", file: "hooks.json", folderVariable: "CODEX_HOME", entry: groupEntry(time.Second),
	program: "codex", formerEvent: PreToolUse, obstacle: codexObstacle, unreadable: anyLiberty,
	answer: codexAnswer, halts: codexHalts,

	order: []string{PreToolUse, PermissionRequest},
	amend: codexSandboxAt(PermissionRequest), amendForOwner: codexSandboxAt(PreToolUse),
}

func codexAnswer(input Input, verdict Verdict) object {
	if input.Event == PreToolUse && verdict.Decision != Deny { // the only answer that it takes there
		return nil
	}
	return claudeAnswer(input, verdict)
}

func codexSandboxAt(event string) func(gate.Call, Input) gate.Call {
	return func(call gate.Call, input Input) gate.Call {
		if input.Tool != "Bash" || input.Event != event {
			return call
		}
		return codexSandbox(call, input)
	}
}

// codexSandbox says whether a command leaves the sandbox. Only a justification at PermissionRequest tells that,
// and the model need not give one. But its call is in the transcript by
// then, as JavaScript that cannot be judged exactly.
func codexSandbox(call gate.Call, input Input) gate.Call {
	var stated struct {
		Justification string `json:"description"`
	}
	_ = json.Unmarshal(input.ToolInput, &stated) // Call has checked the input
	yes := strictjson.Node{Kind: strictjson.Boolean, Text: "true"}
	switch running := codexRunningCalls(input.Transcript); {
	case slices.ContainsFunc(running, codexAsksToLeave), input.Event == PermissionRequest && (stated.Justification != "" || running == nil):
		return call.WithOption(verdict.OptionLeaves, yes)
	case running == nil:
		return call.About(verdict.AboutMayLeave, yes)
	}
	return call
}

func codexAsksToLeave(source string) bool {
	return strings.Contains(source, "require_escalated") ||
		strings.Count(source, "sandbox_permissions") > strings.Count(source, "use_default")
}

// codexRunningCalls returns the source of the model's calls since the last one that has ended.
// There may be several at once, and one that takes long is followed by calls that only wait for it.
func codexRunningCalls(transcript string) (sources []string) {
	for _, line := range slices.Backward(lastLines(transcript)) {
		var item struct {
			Payload struct{ Type, Name, Input, Arguments string }
		}
		_ = json.Unmarshal(line, &item) // a line of another form is no call
		switch payload := item.Payload; payload.Type {
		case "custom_tool_call", "function_call":
			if payload.Name != "wait" {
				sources = append(sources, payload.Input+payload.Arguments)
			}
		case "custom_tool_call_output", "function_call_output":
			if !bytes.Contains(line, []byte("Script running with cell ID")) {
				return sources
			}
		}
	}
	return sources
}

// codexObstacle finds a hook that the user has not trusted, which Codex skips without a word.
func codexObstacle(around Surroundings) *Obstacle {
	var config struct {
		Features map[string]any `toml:"features"`
		Hooks    struct {
			State map[string]struct {
				Enabled *bool  `toml:"enabled"`
				Hash    string `toml:"trusted_hash"`
			} `toml:"state"`
		} `toml:"hooks"`
	}
	configPath := filepath.Join(filepath.Dir(around.Settings), "config.toml")
	around.ReadTOML(configPath, &config)
	if config.Features["hooks"] == false || config.Features["codex_hooks"] == false {
		return &Obstacle{Problem: "hooks are turned off", Mend: "Turn them on under [features] in " + configPath + "."}
	}
	for key, hash := range codexHashes(around.Settings) {
		state, isKnown := config.Hooks.State[around.Settings+key]
		if !isKnown { // Codex follows the links in its folder's path
			state = config.Hooks.State[filepath.Join(
				gate.Resolve(filepath.Dir(around.Settings)), filepath.Base(around.Settings),
			)+
				key]
		}
		if state.Hash != hash || state.Enabled != nil && !*state.Enabled {
			return &Obstacle{
				Problem: "Codex skips it, since you have not trusted it as it is now",
				Mend:    "Start Codex, and trust and enable Assent's hooks under /hooks.",
			}
		}
	}
	return nil
}

// codexHashes returns what Codex records of each of Assent's hooks when it is trusted, by the end of its key.
func codexHashes(path string) map[string]string {
	var settings struct {
		Hooks map[string][]struct {
			Matcher string `json:"matcher"`
			Hooks   []struct {
				Command string `json:"command"`
				Timeout int    `json:"timeout"`
			} `json:"hooks"`
		} `json:"hooks"`
	}
	readSettings(path, &settings)
	hashes := map[string]string{}
	for event, name := range map[string]string{PreToolUse: "pre_tool_use", PermissionRequest: "permission_request"} {
		for i, group := range settings.Hooks[event] {
			for j, handler := range group.Hooks {
				if _, ours := installationOf(Dialect{Name: "codex"}, handler.Command); !ours {
					continue
				}
				identity := object{
					"event_name": name,
					"hooks": []object{
						{"async": false, "command": handler.Command, "timeout": handler.Timeout, "type": "command"},
					},
				}
				if group.Matcher != "" {
					identity["matcher"] = group.Matcher
				}
				canonical, _ := strictjson.Canonical(identity) // which cannot fail for these values
				hashes[fmt.Sprintf(":%s:%d:%d", name, i, j)] = fmt.Sprintf("sha256:%x", sha256.Sum256(canonical))
			}
		}
	}
	return hashes
}
