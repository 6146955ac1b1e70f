package doctor

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"log/slog"
	"net/http"
	"strings"

	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
)

const storeIsWhole = "every record is as it was written"

func isFailure(finding Finding) bool { return finding.Level == Failure }

// storeFailure splits the store's own words, which give the problem and then, after a semicolon, the way back.
func storeFailure(words string) []Finding {
	problem, mend, hasMend := strings.Cut(words, "; ")
	if hasMend && mend != "" {
		mend = strings.ToUpper(mend[:1]) + mend[1:] + "."
	}
	return []Finding{{"store", Failure, problem, mend}}
}

func warnOfUnsealed(names []string) (findings []Finding) {
	for _, name := range names {
		detail := name + ", in the data folder, has an earlier store in which what agents sent may be in plain text"
		findings = append(findings, Finding{"old store", Warning, detail, "Delete that folder if you do not need it."})
	}
	return findings
}

// checkStore has a running server read its whole store.
func checkStore(ctx context.Context, issuer string) []Finding {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, issuer+"/owner/store/check", nil)
	if err != nil {
		return storeFailure(err.Error())
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return storeFailure(err.Error())
	}
	defer response.Body.Close()
	var answer struct {
		Unsealed []string `json:"unsealed"`
		Refusal  string   `json:"error_description"`
	}
	switch {
	case response.StatusCode == http.StatusNoContent:
		return []Finding{{"store", OK, storeIsWhole, ""}}
	case json.NewDecoder(response.Body).Decode(&answer) != nil:
	case response.StatusCode == http.StatusOK:
		return append([]Finding{{"store", OK, storeIsWhole, ""}}, warnOfUnsealed(answer.Unsealed)...)
	case response.StatusCode >= http.StatusInternalServerError:
		return storeFailure(answer.Refusal)
	}
	return nil // an earlier version has no such check
}

// checkStoppedStore looks for a reason why the server does not start. It changes nothing.
func checkStoppedStore(folder string) []Finding {
	var err error
	if folder == "" {
		if folder, err = server.DefaultFolder(); err != nil {
			return nil
		}
	}
	stopped, err := store.Inspect(server.KeyringFromEnv().KeyStore(folder, slog.Default()))
	if err == nil {
		err = errors.Join(stopped.Check(), stopped.Close())
	}
	fault, isFault := errors.AsType[*store.Fault](err)
	switch {
	case err == nil:
		return append(
			[]Finding{{"store", OK, storeIsWhole + ", in " + folder, ""}}, warnOfUnsealed(backup.Unsealed(folder))...,
		)
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, store.ErrLocked), errors.Is(err, store.ErrEarlyFormat):
		return nil
	case isFault:
		return storeFailure(folder + ": " + fault.Outage())
	}
	return storeFailure(err.Error())
}
