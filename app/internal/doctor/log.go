package doctor

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/internal/atomicfile"
	"github.com/assent/assent/sdk/agent"
)

// checkLog has the server walk its log, and keeps the head, which the next check must find again.
func checkLog(ctx context.Context, home string, server agent.Server) Finding {
	path := filepath.Join(home, "log-heads", server.FirstKey+".json")
	witness, err := os.ReadFile(path)
	var verdict audit.Verdict
	if err == nil || errors.Is(err, fs.ErrNotExist) {
		err = getJSON(ctx, server.URL+"/owner/log/check?"+url.Values{"witness": {string(witness)}}.Encode(), &verdict)
	}
	if err == nil && verdict.Problem != "" {
		return Finding{
			"log", Failure, verdict.Problem,
			"Do not rely on the history. If you restored an older store yourself, delete " + path + ".",
		}
	}
	if err == nil {
		if witness, err = json.Marshal(verdict.Head); err == nil {
			err = atomicfile.Write(path, witness, 0o600)
		}
	}
	if err != nil {
		return Finding{"log", Failure, err.Error(), "Check " + path + ", and try again."}
	}
	state := "whole"
	if verdict.Gaps > 0 {
		state = "whole but for what a repair has dropped"
	}
	found := fmt.Sprintf("the chain of %d entries is %s, and ends in %q", verdict.Entries, state, verdict.Head.Hash)
	if !verdict.ClearedAt.IsZero() {
		found += "; the history was cleared on " + verdict.ClearedAt.Local().Format("2 January 2006 at 15:04")
	}
	return Finding{"log", OK, found, ""}
}
