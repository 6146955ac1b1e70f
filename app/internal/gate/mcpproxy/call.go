package mcpproxy

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/gate/ask"
	"github.com/assent/assent/internal/strictjson"
)

const maxClaimsBytes = 2 << 10

// hold asks the owner about a tools/call, while other messages go on.
func (p *Proxy) hold(ctx context.Context, message members, line []byte) {
	id := message["id"]
	if id == nil || string(id) == "null" {
		p.refuse(nil, invalidRequest, errors.New("a tools/call needs an id"))
		return
	}
	params, err := readMembers(message["params"], "name", "arguments", "_meta")
	if err != nil || params.text("name") == "" {
		p.refuse(id, invalidParams, errors.Join(errors.New("its params name no tool"), err))
		return
	}
	call, err := p.describe(params)
	if err != nil {
		p.deny(id, params, err)
		return
	}
	ctx, cancel := context.WithCancel(ctx)
	if !p.startWaiting(idKey(id), cancel) {
		cancel()
		p.refuse(id, invalidRequest, errors.New("a call with this id is still waiting"))
		return
	}
	client := p.clientOf(params)
	p.calls.Go(func() {
		defer cancel()
		p.conclude(id, params, line, p.await(ctx, client, call, params))
	})
}

func (p *Proxy) describe(params members) (gate.Call, error) {
	name := params.text("name")
	call, err := gate.Tool(name, params["arguments"])
	if err != nil {
		return call, err
	}
	if claims, found := p.claimsOf(name); found {
		call = call.About("the_server_claims", claims)
	}
	others := members{}
	for member, value := range params {
		if !slices.Contains([]string{"name", "arguments", "_meta", "task"}, member) { // a task only says how the result comes back
			others[member] = value
		}
	}
	if len(others) == 0 {
		return call, nil
	}
	encoded, err := json.Marshal(others)
	if err != nil {
		return call, err
	}
	return call.WithJSON("other_parameters", encoded)
}

// claimsOf leaves out claims that would get the whole request refused.
func (p *Proxy) claimsOf(tool string) (claims strictjson.Node, found bool) {
	stored, _ := p.claims.Load(tool)
	text, _ := stored.(json.RawMessage)
	if len(text) == 0 || len(text) > maxClaimsBytes {
		return claims, false
	}
	wrapped, err := strictjson.Parse([]byte("[[[" + string(text) + "]]]")) // as deep as they will stand
	if err != nil || strictjson.CheckSpellings(wrapped) != nil {
		return claims, false
	}
	return wrapped.Children[0].Children[0].Children[0], true
}

// await sends progress while the owner decides, if the client gave a token for it.
func (p *Proxy) await(ctx context.Context, client Client, call gate.Call, params members) error {
	meta, _ := readMembers(params["_meta"])
	outcome := make(chan error, 1)
	go func() { outcome <- p.Approve(ctx, client, call) }()
	for tick := 1.0; ; tick++ {
		select {
		case err := <-outcome:
			return err
		case <-time.After(p.ProgressEvery):
		}
		if meta["progressToken"] != nil && ctx.Err() == nil {
			// Progress has to grow, and the server's own will follow, so this stays close to zero.
			p.tell(object{"method": "notifications/progress", "params": object{
				"progressToken": meta["progressToken"], "progress": tick / 1e6,
				"message": "Waiting for the owner's approval in Assent",
			}})
		}
	}
}

// conclude holds the way to the server throughout, so that a cancellation
// either finds the call waiting or reaches the server after it.
func (p *Proxy) conclude(id json.RawMessage, params members, line []byte, verdict error) {
	p.serverWrites.Lock()
	stillWanted := p.withdraw(idKey(id))
	if stillWanted && verdict == nil {
		p.writeToServer(line)
	}
	p.serverWrites.Unlock()
	if stillWanted && verdict != nil {
		p.deny(id, params, verdict)
	}
}

// deny answers as a tool that failed, which is what the model gets to read.
// A call for a task can only get a task or an error, and clients drop the reason of a task that failed.
func (p *Proxy) deny(id json.RawMessage, params members, cause error) {
	if task := params["task"]; task != nil && string(task) != "null" {
		p.tell(object{"id": id, "error": object{"code": declined, "message": ask.Advice(cause)}})
		return
	}
	p.tell(object{"id": id, "result": object{
		"resultType": "complete", "isError": true, "content": []object{{"type": "text", "text": ask.Advice(cause)}},
	}})
}

func (p *Proxy) startWaiting(key string, cancel context.CancelFunc) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.waiting == nil {
		p.waiting = map[string]context.CancelFunc{}
	}
	if p.waiting[key] != nil {
		return false
	}
	p.waiting[key] = cancel
	return true
}

// withdraw ends a call's wait, and reports whether it was waiting.
func (p *Proxy) withdraw(key string) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	cancel := p.waiting[key]
	delete(p.waiting, key)
	if cancel != nil {
		cancel()
	}
	return cancel != nil
}
