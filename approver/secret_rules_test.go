package approver_test

import (
	"slices"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/sdk/wire"
)

const apiOrigin = "https://api.example"

var (
	ownKey, hostKey, otherKey = fingerprintOf("a"), fingerprintOf("b"), fingerprintOf("c")

	signature = object{"type": "secret_ssh_signature", "secret": "deploy", "fingerprint": ownKey, "data_sha256": "ab"}
	sshLogin  = signature.With(object{"purpose": "login", "user": "git", "host": "example.com", "host_key": hostKey})
	gitCommit = signature.With(object{"purpose": "git_commit", "namespace": "git", "message": "tree 1"})
)

func fingerprintOf(letter string) string { return "SHA256:" + strings.Repeat(letter, 43) }

// ownerWithSecrets returns an owner who has the secrets that these tests ask to use.
func ownerWithSecrets(t *testing.T) *kit.Browser {
	owner := kit.Real(t).Owner()
	reaches := []secretuse.Reach{{Origin: apiOrigin}, {Origin: apiOrigin + ":8443"}}
	for _, name := range []string{"github", "other"} {
		owner.PutSecret(secretuse.Description{Name: name, Kind: secretuse.API, Reaches: reaches}, "unused")
	}
	putDeployKey(owner, ownKey)
	return owner
}

func putDeployKey(owner *kit.Browser, fingerprint string) {
	owner.PutSecret(secretuse.Description{Name: "deploy", Kind: secretuse.SSH, Fingerprint: fingerprint}, "unused")
}

// apiCall takes a request line, and perhaps a JSON body.
func apiCall(line string, body ...string) object {
	method, target, _ := strings.Cut(line, " ")
	path, query, hasQuery := strings.Cut(target, "?")
	detail := object{
		"type": "secret_api_call", "secret": "github", "method": method, "origin": apiOrigin, "path": path,
		"project": "/src/shop", "program": object{"argv": []string{"curl"}},
	}
	if hasQuery {
		detail["query"] = query
	}
	if len(body) == 0 {
		return detail
	}
	return detail.With(object{
		"headers": object{"content-type": "application/json"}, "body": body[0], "body_sha256": wire.TaskHash(body[0]),
	})
}

func graphQLCall(document string) object {
	return apiCall("POST /graphql", kit.JSON(object{"query": document}))
}

func overridden(line, method string) object {
	return apiCall(line).With(object{"headers": object{"x-http-method-override": method}})
}

func gitPush(repository, branch, commit string) object {
	return apiCall("POST " + repository + "/git-receive-pack").With(object{
		"body_sha256": commit,
		"git":         object{"updates": []object{{"ref": "refs/heads/" + branch, "old": "11", "new": commit}}},
	})
}

// conditions takes a field, an operator and a value, as often as needed.
func conditions(triples ...any) (constraints []object) {
	for triple := range slices.Chunk(triples, 3) {
		constraints = append(constraints, object{"field": triple[0], "op": triple[1], "value": kit.JSON(triple[2])})
	}
	return constraints
}

func forAPI(triples ...any) object {
	bound := conditions("secret", "eq", "github", "origin", "eq", apiOrigin)
	return object{"capability": "secret_api_call", "constraints": append(bound, conditions(triples...)...)}
}

// wantStates asks for each use, and withdraws those that wait.
func wantStates(owner *kit.Browser, agent *kit.Agent, want string, uses ...object) {
	owner.T.Helper()
	for _, use := range uses {
		id := agent.Ask(asking(use))
		if card := owner.Card(id); card["state"] != want {
			owner.T.Errorf("%s is %s, not %s: %v", kit.JSON(use), card["state"], want, card.At("document.reason"))
		}
		owner.Post("/owner/requests/"+id+"/deny", nil)
	}
}

func TestEachChoiceForASecretCoversWhatItSays(t *testing.T) {
	issue := apiCall("POST /repos/a/issues", `{"title":"a"}`)
	for name, test := range map[string]struct {
		from         object
		kind, title  string
		passes, asks []object
	}{
		"this very call": {
			from: issue, kind: "exact",
			title:  "Send POST to https://api.example/repos/a/issues (with the one body whose digest starts ",
			passes: []object{issue.With(object{"project": "/src/other", "program": object{"argv": []string{"gh"}}})},
			asks: []object{
				apiCall("POST /repos/a/issues", `{"title":"b"}`), issue.With(object{"query": "a"}),
				issue.With(object{"headers": object{"content-type": "application/json", "sudo": "root"}}),
			},
		},
		"this method and path": {
			from: issue, kind: "similar", title: "Send POST to https://api.example/repos/a/issues with the key github",
			passes: []object{apiCall("POST /repos/a/issues?b=c", `{"title":"b"}`)},
			asks: []object{
				apiCall("PUT /repos/a/issues"), apiCall("POST /repos/a/issues/1"), apiCall("POST /repos/a/Issues"),
				apiCall("POST /repos/a/%69ssues"), apiCall("POST /repos/a%2Fissues"),
				overridden("POST /repos/a/issues", "PUT"), apiCall("POST /repos/a/issues?_method=DELETE"),
				issue.With(object{"secret": "other"}), issue.With(object{"origin": "https://api.example:8443"}),
			},
		},
		"a folder of paths": {
			from: issue, kind: "folder", title: "Send POST to anything under https://api.example/repos/a with the key github",
			passes: []object{apiCall("POST /repos/a"), apiCall("POST /repos/a/pulls/"), apiCall("POST /repos/a/b%2Fc")},
			asks: []object{
				apiCall("POST /repos/ab/issues"), apiCall("POST /repos/a%2Fb"), apiCall("POST /repos/a/../b"),
				apiCall("POST /repos/a/%2E%2E/b"), apiCall("POST /repos/a/..%2Fb"), apiCall("POST /repos/a/files.delete"),
			},
		},
		"reading": {
			from: apiCall("GET /user"), kind: "tool", title: "Read from https://api.example with the key github",
			passes: []object{
				apiCall("HEAD /a?b"), graphQLCall("{ a }"), apiCall("GET /a.git/info/refs?service=git-upload-pack"),
			},
			asks: []object{
				issue, apiCall("DELETE /user"), overridden("GET /user", "DELETE"), overridden("POST /user", "GET"),
				graphQLCall("mutation { a }"), gitPush("/a.git", "main", "22"), sshLogin,
			},
		},
		"GraphQL queries": {
			from: graphQLCall("{ a }"), kind: "similar", title: "Send POST, only to read, to https://api.example/graphql with",
			passes: []object{graphQLCall("{ b }")}, asks: []object{graphQLCall("mutation { a }")},
		},
		"one mutation": {
			from: graphQLCall("mutation { addStar(a: 1) }"), kind: "similar", title: "Send POST to https://api.example/graphql",
			passes: []object{graphQLCall("mutation { addStar(a: 2) }")},
			asks:   []object{graphQLCall("mutation { addStar merge }"), graphQLCall("mutation { addStar: merge }")},
		},
		"any mutation": {
			from: graphQLCall("mutation { addStar }"), kind: "folder", title: "Send POST to https://api.example/graphql",
			passes: []object{graphQLCall("mutation { merge }")},
			asks:   []object{graphQLCall("mutation { deleteRef }"), graphQLCall("mutation {")},
		},
		"one deletion": {
			from: apiCall("DELETE /a/1"), kind: "exact", title: "Send DELETE to https://api.example/a/1 with the key github",
			passes: []object{apiCall("DELETE /a/1")}, asks: []object{apiCall("DELETE /a/2"), apiCall("DELETE /a/1?all")},
		},
		"one branch": {
			from: gitPush("/a.git", "topic", "22"), kind: "similar",
			title:  "Read from and push to the repository https://api.example/a.git with the key github when each ref is refs/heads/topic",
			passes: []object{gitPush("/a.git", "topic", "33"), apiCall("GET /a.git/info/refs?service=git-receive-pack")},
			asks: []object{
				gitPush("/a.git", "main", "33"), gitPush("/a.git", "topic", "00"), gitPush("/b.git", "topic", "33"),
			},
		},
		"one repository": {
			from: apiCall("GET /a.git/info/refs?service=git-receive-pack"), kind: "folder", title: "Read from and push to",
			passes: []object{gitPush("/a.git", "main", "33")},
			asks:   []object{gitPush("/a.git", "main", "00"), apiCall("POST /a.git/git-receive-pack"), apiCall("GET /a.git/b")},
		},
		"logins": {
			from: sshLogin, kind: "similar", title: "Log in as git at example.com with the key deploy",
			passes: []object{sshLogin.With(object{"data_sha256": "cd"})},
			asks: []object{
				sshLogin.With(object{"user": "root"}), sshLogin.With(object{"host_key": otherKey}), gitCommit,
				sshLogin.With(object{"forwarded": true}),
			},
		},
		"commits": {
			from: gitCommit, kind: "similar", title: "Sign git commits with the key deploy",
			passes: []object{gitCommit.With(object{"message": "tree 2"})},
			asks:   []object{sshLogin, signature.With(object{"purpose": "unknown"}), gitCommit.With(object{"forwarded": true})},
		},
	} {
		t.Run(name, func(t *testing.T) {
			owner := ownerWithSecrets(t)
			agent := owner.Pair()
			id := agent.Ask(asking(test.from))
			path := "/owner/requests/" + id + "/rules"
			choices := owner.List(path)
			chosen := choices[slices.IndexFunc(choices, func(choice object) bool { return choice["kind"] == test.kind })]
			owner.Confirm(path, object{"digest": owner.Card(id)["digest"], "rules": chosen["rules"]}).Want(204)
			agent.Poll(id).OK().Has(t, object{"refresh_token": nil})
			if title := owner.Get("/owner/activity?words=").OK(); !strings.Contains(kit.JSON(title), `"title":"`+test.title) {
				t.Errorf("no rule has the title %q in %s", test.title, kit.JSON(title))
			}
			wantStates(owner, agent, "approved", test.passes...)
			wantStates(owner, agent, "pending", test.asks...)
		})
	}
}

func TestARuleForAnSSHKeyDoesNotCoverItsReplacement(t *testing.T) {
	owner := ownerWithSecrets(t)
	agent := owner.Pair()
	id := agent.Ask(asking(sshLogin))
	path := "/owner/requests/" + id + "/rules"
	owner.Confirm(path, object{"digest": owner.Card(id)["digest"], "rules": owner.List(path)[0]["rules"]}).Want(204)
	wantStates(owner, agent, "approved", sshLogin)
	putDeployKey(owner, otherKey)
	wantStates(owner, agent, "pending", sshLogin.With(object{"fingerprint": otherKey}))
}

func TestTheChoicesForASecretComeNarrowestFirst(t *testing.T) {
	owner := ownerWithSecrets(t)
	agent := owner.Pair()
	for name, test := range map[string]struct {
		use         object
		class, want string
	}{
		"a read":            {apiCall("GET /a/b"), "routine", "exact similar folder tool"},
		"a change":          {apiCall("PUT /a/b"), "notable", "exact similar folder"},
		"a deletion":        {apiCall("DELETE /a/b"), "risky", "exact"},
		"an override":       {overridden("POST /a/b", "PUT"), "notable", "exact"},
		"a push":            {gitPush("/a.git", "main", "22"), "notable", "exact similar folder"},
		"a deleted branch":  {gitPush("/a.git", "main", "00"), "risky", "exact"},
		"a forwarded login": {sshLogin.With(object{"forwarded": true}), "risky", ""},
		"an unknown host":   {signature.With(object{"purpose": "login", "user": "git"}), "notable", ""},
		"unknown data":      {signature.With(object{"purpose": "unknown"}), "risky", ""},
		"another namespace": {signature.With(object{"purpose": "other", "namespace": "file"}), "notable", "similar"},
	} {
		t.Run(name, func(t *testing.T) {
			owner, id := browserIn(t, owner), agent.In(t).Ask(asking(test.use))
			card := owner.Card(id).Has(t, object{"document.effects.0.class": test.class, "needs_passkey": false})
			var kinds []string
			if card.At("document.learnable") == true {
				for _, choice := range owner.List("/owner/requests/" + id + "/rules") {
					kinds = append(kinds, choice.Text("kind"))
					if choice["kind"] == "tool" && !strings.Contains(choice.Text("label"), "reading from this API") {
						t.Errorf("the label is %q", choice["label"])
					}
				}
			}
			if got := strings.Join(kinds, " "); got != test.want {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestOnlyARuleThatSaysSoCoversADeletion(t *testing.T) {
	owner := ownerWithSecrets(t)
	agent := owner.Pair()
	allow := func(terms object) {
		owner.Confirm("/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": terms}).Want(204)
	}
	allow(forAPI("path", "under", "/"))
	outcome(owner, agent, asking(apiCall("DELETE /a/1"))).Has(t, object{
		"state": "pending", "reason": "Your rule for this does not cover deleting.",
	})
	allow(forAPI("method", "eq", "DELETE", "path", "under", "/a").With(object{"daily_limit_count": 1}))
	allow(forAPI("effect", "eq", "delete", "path", "eq", "/graphql"))
	wantStates(owner, agent, "approved", apiCall("PUT /b"), apiCall("DELETE /a/1"), graphQLCall("mutation { deleteRef }"))
	wantStates(owner, agent, "pending", apiCall("DELETE /b"), graphQLCall("mutation {"))
	outcome(owner, agent, asking(apiCall("DELETE /a/2"))).Has(t, object{
		"reason": "Your rule for this allows 1 use in 24 hours, and has no more left.",
	})
}

func TestARestrictionOnASecretHoldsInEverySpelling(t *testing.T) {
	for name, test := range map[string]struct {
		terms                  object
		sentence               string
		denied, unsure, passes []object
	}{
		"a path": {
			terms:    forAPI("method", "eq", "POST", "path", "eq", "/v1/admin"),
			sentence: "Never send POST to https://api.example/v1/admin with the key github.",
			denied: []object{
				apiCall("POST /v1/admin"), apiCall("POST /v1/Admin/"), apiCall("POST //v1//admin"), apiCall("POST /v1%2Fadmin"),
				apiCall("POST /v1%252Fadmin"), apiCall("POST /v1/%61dmin"), apiCall("POST /v1;a/admin.json"),
				apiCall("POST /v1%5Cadmin%3Fa"), overridden("GET /v1/admin", "post"), overridden("POST /v1/admin", "GET"),
			},
			passes: []object{apiCall("GET /v1/admin"), apiCall("POST /v1/administer"), apiCall("POST /v1/admin/a")},
		},
		"a folder, for any key": {
			terms:    object{"capability": "secret_api_call", "constraints": conditions("path", "under", "/@a%2Fb")},
			sentence: "Never send any request to anything under /@a%2Fb with any key.",
			denied:   []object{apiCall("GET /@a/b/c"), apiCall("GET /%40A%2FB")},
			passes:   []object{apiCall("GET /@a%2Fbc")},
		},
		"changes": {
			terms:    forAPI("effect", "eq", "change"),
			sentence: "Never change things at https://api.example with the key github.",
			denied:   []object{apiCall("PUT /a"), apiCall("DELETE /a"), gitPush("/a.git", "main", "22")},
			unsure:   []object{graphQLCall("{")},
			passes:   []object{graphQLCall("{ a }")},
		},
		"a mutation": {
			terms:    forAPI("mutation", "eq", "merge"),
			sentence: "Never send any request to https://api.example with the key github when a mutation is merge.",
			denied:   []object{graphQLCall("mutation { merge }"), graphQLCall("mutation { merge }").With(object{"path": "/v2"})},
			passes:   []object{graphQLCall("mutation { addStar }")},
		},
		"a branch": {
			terms:    forAPI("repository", "eq", "/a.git", "ref", "eq", "refs/heads/main"),
			sentence: "Never send any request to the repository https://api.example/a.git with the key github when a ref is refs/heads/main.",
			denied:   []object{gitPush("/A", "main", "22"), gitPush("/a.git", "main", "22").With(object{"query": "a"})},
			unsure:   []object{apiCall("POST /a.git/git-receive-pack")},
			passes:   []object{gitPush("/a.git", "topic", "22"), gitPush("/b.git", "main", "22")},
		},
		"a host": {
			terms: object{
				"capability":  "secret_ssh_signature",
				"constraints": conditions("purpose", "eq", "login", "host_key", "eq", hostKey),
			},
			sentence: "Never log in at the host " + hostKey + " with any key.",
			denied:   []object{sshLogin},
			unsure: []object{
				signature.With(object{"purpose": "login", "user": "git"}), signature.With(object{"purpose": "unknown"}),
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			owner := ownerWithSecrets(t)
			agent := owner.Pair()
			owner.Confirm("/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": forAPI()}).Want(204)
			draft := object{"effect": "deny", "terms": test.terms}
			owner.Post("/owner/rules/preview", draft).OK().Has(t, object{"sentence": test.sentence})
			owner.Post("/owner/rules", draft).Want(204)
			wantStates(owner, agent, "denied", test.denied...)
			wantStates(owner, agent, "approved", test.passes...)
			for _, use := range test.unsure {
				outcome(owner, agent, asking(use)).Has(t, object{"state": "pending", "strength": "biometric"})
			}
		})
	}
}

func TestARuleForASecretThatCouldMisleadIsRefused(t *testing.T) {
	owner := ownerWithSecrets(t)
	agent := owner.Pair()
	forKey := func(triples ...any) object {
		return object{"capability": "secret_ssh_signature", "constraints": conditions(triples...)}
	}
	for cause, terms := range map[string]object{
		"the secret and its origin": {
			"capability": "secret_api_call", "constraints": conditions("secret", "eq", "github"),
		},
		"the secret and its fingerprint": forKey("secret", "eq", "deploy"),
		"must name the host_key":         forKey("secret", "eq", "deploy", "fingerprint", "eq", ownKey, "host", "eq", "a"),
		"url: is not one of":             forAPI("url", "eq", "/a"),
		"in upper case":                  forAPI("method", "eq", "post"),
		"with no query and no *":         forAPI("path", "eq", "/a/*"),
		"with no path":                   forAPI("origin", "eq", apiOrigin+"/v1"),
		"one of read, change":            forAPI("effect", "eq", "routine"),
		"a whole ref":                    forAPI("ref", "eq", "main"),
		"does not read amounts":          forAPI().With(object{"daily_limit_amount": "5"}),
	} {
		t.Run(cause, func(t *testing.T) {
			draft := object{"effect": "allow", "host_id": agent.HostID, "terms": terms}
			browserIn(t, owner).Confirm("/owner/rules", draft).Refused(400, "invalid_request", cause)
		})
	}
}

func TestAnAskerCannotSendADerivedField(t *testing.T) {
	agent := ownerWithSecrets(t).Pair()
	for _, field := range []string{"effect", "repository", "ref", "mutation", "Method"} {
		agent.Request(asking(apiCall("POST /a").With(object{field: "read"}))).Refused(400, "invalid_authorization_details", "")
	}
	agent.Request(object{"scope": "openid secret_api_call"}, kit.Header{"Prefer": wire.PreferStrict}).Refused(400, "invalid_scope", "no scope")
}

func TestNoOtherRuleAllowsTheUseOfASecret(t *testing.T) {
	owner := ownerWithSecrets(t)
	agent := owner.Pair()
	trust := conditions("effect", "eq", "routine", "project", "eq", "/src/shop")
	for _, terms := range []object{{"capability": "run_command", "constraints": trust}, {"capability": "tool_call"}} {
		owner.Confirm("/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": terms}).Want(204)
	}
	agent = agent.NewSession(object{"requestedCapabilities": []string{"secret_api_call", "secret_ssh_signature"}})
	owner.Get("/owner/inbox").OK().Has(t, object{"elevations": 0})
	wantStates(owner, agent, "pending", apiCall("GET /a"), sshLogin)
}

func TestADefaultRuleAllowsASecretUnlessItWasForTheOwnersOwnCapability(t *testing.T) {
	const policies = `"default_policies": [{"capability": "secret_api_call", "constraints":
		{"secret": {"eq": "github"}, "origin": {"eq": "https://api.example"}, "effect": {"eq": "read"}}}`
	const own = `"capabilities": [{"name": "secret_api_call", "description": "Mine", "approval_strength": "none",
		"input_schema": {"type": "object"}}]`
	owner := ownerWithSecrets(t)
	agent := owner.Pair()
	agent.Request(kit.Proposal(`{"default_policies": [{"capability": "secret_api_call"}]}`)).
		Refused(400, "invalid_authorization_details", "must name the secret and its origin")
	owner.Apply(agent, `{`+policies+`]}`)
	wantStates(owner, agent, "approved", apiCall("GET /a"))
	wantStates(owner, agent, "pending", apiCall("PUT /a"))

	owner.Apply(agent, `{`+own+`,`+policies+`, {"capability": "secret_api_call", "constraints": {"mine": {"eq": 1}}}]}`)
	owner.Card(agent.Ask(asking(apiCall("GET /a")))).Has(t, object{
		"state": "pending", "document.capabilities.0.description": "Call an API with your key",
	})
}
