package hook

import (
	"encoding/json"
	"fmt"
	"time"
)

// An agent that has no hooks gets a plugin in JavaScript, which runs the hook with an input in Claude Code's form.

// The hook gives up at its time-out. One that still runs this much later is stuck.
const stuckAfter = 10 * time.Second

// pluginAnswer always says something, so that a plugin can take silence for a failure.
func pluginAnswer(_ Input, verdict Verdict) object {
	switch verdict.Decision {
	case Allow:
		return object{"decision": "allow"}
	case NoOpinion:
		return object{"decision": "pass"}
	case Deny, OwnPrompt:
	}
	return object{"decision": "deny", "reason": verdict.Reason}
}

// pluginFile returns the ownFiles of an agent whose plugin has the given source, which may call askAssent.
func pluginFile(source string) func(string, Dialect, Installation) []ownFile {
	return func(path string, agent Dialect, installation Installation) []ownFile {
		argv, _ := json.Marshal(installation.argv(agent)) // texts always can be
		body := fmt.Sprintf(pluginStart, argv, (installation.Timeout+stuckAfter).Milliseconds(), installation.Event) + source
		return []ownFile{{path: path, mode: 0o600, comment: "//", body: body}}
	}
}

const pluginStart = `import { spawn } from "node:child_process"

const [program, ...args] = %s
const limitMs = %d
const installedAt = %q

const failure = (cause) => ({
  decision: "fail",
  reason: "Assent could not put this to the owner, so it was not done: " + cause + ". Ask the user to run assent doctor.",
})

function readAnswer(output, exitCode) {
  try {
    const answer = JSON.parse(output)
    if (answer.decision === "deny" || (exitCode === 0 && ["allow", "pass"].includes(answer.decision))) return answer
  } catch {}
  return failure("its hook gave no answer")
}

// The decision is allow, pass, deny or fail. Only the first two let a call go on.
function askAssent(call, signal) {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve(failure("the call was cancelled"))
    const input = JSON.stringify(call)
    const hook = spawn(program, args, { stdio: ["pipe", "pipe", "ignore"], windowsHide: true })
    const settle = (answer) => {
      clearTimeout(timer)
      signal?.removeEventListener("abort", cancel)
      resolve(answer)
    }
    const end = (how, cause) => {
      settle(failure(cause))
      hook.kill(how)
    }
    const cancel = () => end("SIGTERM", "the call was cancelled") // on which the hook takes its card away
    const timer = setTimeout(() => end("SIGKILL", "its hook did not finish in time"), Math.min(limitMs, 2 ** 31 - 1))
    signal?.addEventListener("abort", cancel)
    let output = ""
    hook.on("error", (error) => settle(failure(error.message)))
    hook.on("close", (exitCode) => settle(readAnswer(output, exitCode)))
    hook.stdout.setEncoding("utf8").on("data", (text) => (output += text))
    hook.stdin.on("error", () => {}) // the hook has ended, which "close" reports
    hook.stdin.end(input)
  }).catch((error) => failure(error.message))
}

const goesOn = (answer) => answer.decision === "allow" || answer.decision === "pass"
`
