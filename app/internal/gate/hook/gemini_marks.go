package hook

import (
	"crypto/rand"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/assent/assent/internal/atomicfile"
)

// Gemini's transcript has the calls as they were run, so a model can come to read a mark. But Gemini reads its policy
// only when it starts. So the policy holds a stock of secrets, and each run takes one out of the
// file before it first uses it. That run still accepts it, and has the hook to refuse a copy. No
// run that starts later does, with a hook or without.
const (
	geminiStock        = 50 // Gemini refuses a pattern of more than 2000 steps
	geminiSecretLength = 26 // as rand.Text makes it, at the least
)

// geminiPolicyWith fills up the stock. New secrets go last, since runs that have begun do not know them.
func geminiPolicyWith(secrets []string) ownFile {
	for len(secrets) < geminiStock {
		secrets = append(secrets, rand.Text()[:geminiSecretLength])
	}
	anyMark := geminiMarkPrefix + "(?:" + strings.Join(secrets, "|") + ")"
	return ownFile{path: geminiPolicyPath(), mode: 0o600, comment: "#", body: fmt.Sprintf(geminiPolicy, anyMark)}
}

// geminiUnusedSecrets returns none if no policy is installed, or it is damaged.
func geminiUnusedSecrets() (secrets []string) {
	policy, _ := os.ReadFile(geminiPolicyPath())
	_, rest, _ := strings.Cut(string(policy), geminiMarkPrefix+"(?:")
	stock, _, _ := strings.Cut(rest, ")")
	for secret := range strings.SplitSeq(stock, "|") {
		if len(secret) != geminiSecretLength {
			return nil
		}
		secrets = append(secrets, secret)
	}
	return secrets
}

// geminiMarkFor returns the mark of this run of Gemini. It is empty if none can be had, and Gemini then asks again.
func geminiMarkFor(session string) string {
	record := homeFile("gemini-marks", fmt.Sprint(session, " ", agentRun()))
	secret, err := os.ReadFile(record)
	if err != nil {
		secret = geminiTakeSecret(record)
	}
	if len(secret) != geminiSecretLength {
		return ""
	}
	return geminiMarkPrefix + string(secret)
}

// geminiTakeSecret returns a secret only once it has left the policy.
func geminiTakeSecret(record string) []byte {
	folder := filepath.Dir(record)
	if record == "" || len(geminiUnusedSecrets()) == 0 || os.MkdirAll(folder, 0o700) != nil {
		return nil
	}
	lock := flock.New(filepath.Join(folder, "lock"), flock.SetPermissions(0o600))
	if !lockSoon(lock) {
		return nil
	}
	defer func() { _ = lock.Unlock() }()                // the system unlocks it at exit in any case
	if secret, err := os.ReadFile(record); err == nil { // another call of this run was first
		return secret
	}
	secrets := geminiUnusedSecrets()
	command, _, err := commandIn(geminiPolicyPath())
	if err != nil || len(secrets) == 0 {
		return nil
	}
	if _, err := geminiPolicyWith(secrets[1:]).write(command); err != nil {
		return nil
	}
	removeOldRecords(folder)
	_ = atomicfile.Write(record, []byte(secrets[0]), 0o600) // without it, the next call takes another
	return []byte(secrets[0])
}

// lockSoon does not wait for long, since Gemini runs the call if the hook hangs.
func lockSoon(lock *flock.Flock) bool {
	for range 200 {
		if isLocked, err := lock.TryLock(); isLocked || err != nil {
			return isLocked
		}
		time.Sleep(10 * time.Millisecond)
	}
	return false
}

func removeOldRecords(folder string) {
	const longestRun = 30 * 24 * time.Hour
	records, _ := filepath.Glob(filepath.Join(folder, "*.json")) // with a folder that is no pattern, they stay
	for _, record := range records {
		if info, err := os.Stat(record); err == nil && time.Since(info.ModTime()) > longestRun {
			_ = os.Remove(record) // or the next run does it
		}
	}
}
