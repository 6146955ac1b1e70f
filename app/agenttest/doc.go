// Package agenttest runs real coding agents, offline, against a scripted model and a dev server.
// Its tests need Linux and the build tag agents: see make test-agents and make test-more-agents.
//
//	w := newWorld(t, claudeCode)
//	w.installHook()
//	script := w.script(w.shell("touch marker"))
//	run := w.runHeadless(script)
//	w.server.Approve(w.server.NextPrompt().Text("id"))
//	run.wait()
//	// Now w.exists("marker") holds, and script.result(0) is what the model was told.
package agenttest
