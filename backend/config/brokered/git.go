package brokered

import (
	"fmt"
	"net/http"
	"path"
	"strings"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
)

// The services of git's smart HTTP protocol (gitprotocol-http).
const uploadPack, receivePack = "git-upload-pack", "git-receive-pack"

// flushPacket is the whole body with which git tests its credentials before a large push.
const flushPacket = "0000"

// fetchRequest is how a request to git-upload-pack starts, in each version of the protocol.
var fetchRequest = memo.MustCompile(`^(0000$|[0-9a-f]{4}(want |command=(ls-refs|fetch|bundle-uri|object-info)))`)

// judgeGit reports whether a call is one of git's, and if so adds its effects.
func (r *Report) judgeGit(c call) bool {
	updates, hasUpdates := c.detail.At("git", "updates")
	mayPush := strings.EqualFold(path.Base(c.plainPath()), receivePack) && kindOfMethod(c.method) == Change
	switch {
	case r.isOfRepository(c, http.MethodGet, "info/refs", "service="+uploadPack):
		r.add(Read, "Lists the branches of "+r.repositoryAt(c))
	case r.isOfRepository(c, http.MethodGet, "info/refs", "service="+receivePack):
		r.IsForPush = true
		r.add(Read, "Lists the branches of "+r.repositoryAt(c)+", before a push")
	case c.fetches() && r.isOfRepository(c, http.MethodPost, uploadPack, ""):
		r.add(Read, "Fetches from "+r.repositoryAt(c))
	case c.probes() && r.isOfRepository(c, http.MethodPost, receivePack, ""):
		r.IsForPush = true
		r.add(Read, "Checks that it may push to "+r.repositoryAt(c))
	case hasUpdates && len(updates.Children) > 0 && mayPush:
		r.IsForPush = r.isOfRepository(c, http.MethodPost, receivePack, "")
		for _, update := range updates.Children {
			r.judgeUpdate(update)
		}
	case mayPush:
		r.add(Unclear, "Pushes something that Assent cannot read, and may delete branches")
	default:
		return false
	}
	return true
}

// isOfRepository reports whether a call is to one of a repository's endpoints, and if so notes the repository.
func (r *Report) isOfRepository(c call, method, endpoint, query string) bool {
	repository, isEndpoint := strings.CutSuffix(c.path, "/"+endpoint)
	if !isEndpoint || c.method != method || c.query != query {
		return false
	}
	r.Repository = "/" + strings.TrimPrefix(repository, "/")
	return true
}

func (r *Report) repositoryAt(c call) string { return c.host() + short(r.Repository) }

// fetches asks for git's own type and body, since an API might ignore what follows one of its paths.
func (c call) fetches() bool {
	return c.contentType() == "application/x-"+uploadPack+"-request" && fetchRequest.MatchString(c.body)
}

func (c call) probes() bool {
	return c.contentType() == "application/x-"+receivePack+"-request" && c.body == flushPacket
}

func (r *Report) judgeUpdate(update strictjson.Node) {
	ref, before, after := update.TextAt("ref"), update.TextAt("old"), update.TextAt("new")
	r.Refs = append(r.Refs, ref)
	isAbsent := func(id string) bool { return strings.Trim(id, "0") == "" }
	abbreviated := func(id string) string { return fmt.Sprintf("%.7s", id) }
	switch {
	case isAbsent(after):
		r.add(Delete, "Deletes "+refInWords(ref))
	case isAbsent(before):
		r.add(Push, "Creates "+refInWords(ref)+" at "+abbreviated(after))
	default:
		r.add(Push, "Moves "+refInWords(ref)+" from "+abbreviated(before)+" to "+abbreviated(after))
	}
}

func refInWords(ref string) string {
	if branch, isBranch := strings.CutPrefix(ref, "refs/heads/"); isBranch {
		return "the branch " + short(branch)
	}
	if tag, isTag := strings.CutPrefix(ref, "refs/tags/"); isTag {
		return "the tag " + short(tag)
	}
	return "the ref " + short(ref)
}
