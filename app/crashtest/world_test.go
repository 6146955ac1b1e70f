package crashtest_test

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
)

const asServer = "ASSENT_CRASHTEST_SERVER"

// The limits are low, so that the load meets them, and refusals share commits with what succeeds.
const dailyCount, dailyAmount, mostPending = 8, 25, 2

var settings = fmt.Sprintf(`{
	"capabilities": [{"name": "tip", "description": "Leave a tip", "approval_strength": "none"}],
	"default_policies": [{"capability": "tip", "constraints": {"amount.value": {"max": 5}}, "daily_limit_count": %d, "daily_limit_amount": %d}],
	"limits": {"pending_per_client": %d}
}`, dailyCount, dailyAmount, mostPending)

// world is one store, and all that its clients know.
type world struct {
	t       *testing.T
	folder  string
	port    int
	process *kit.Process
	server  *kit.Server // which the clients hold, from one process to the next
	owner   *kit.Browser
	clients []*kit.Client
	tippers []*tipper
	victims chan *victim
	doomed  []*victim // whose revocation is yet to be checked

	fuse  fuse
	tally tally
	log   journal

	mu      sync.Mutex
	stories []*story
}

func newWorld(t *testing.T) *world {
	w := &world{t: t, folder: t.TempDir(), port: kit.ReservePort(t), server: &kit.Server{}, victims: make(chan *victim, 2), log: newJournal()}
	w.tally.counts = map[string]int{}
	kit.Check(os.WriteFile(filepath.Join(w.folder, "settings.json"), []byte(settings), 0o600))
	w.start()
	_, secrets, _ := strings.Cut(w.server.Control(http.MethodPost, "/dev/session", "").OK().Text("link"), "#dev=")
	session, _, _ := strings.Cut(secrets, ".")
	w.owner = &kit.Browser{Server: w.server, Session: session}
	for range 4 {
		metadata := kit.Object{"token_endpoint_auth_method": "client_secret_basic", "id_token_signed_response_alg": "EdDSA"}
		w.clients = append(w.clients, w.server.Register(metadata).WithKey(kit.NewKey()))
	}
	return w
}

func (w *world) command() *exec.Cmd {
	command := exec.Command(kit.Must(os.Executable()), "dev", "--json", "--data", "store", "--config", "settings.json", "--port", strconv.Itoa(w.port))
	command.Dir, command.Env = w.folder, append(os.Environ(), asServer+"=1", "GORACE=halt_on_error=1")
	return command
}

func (w *world) start() {
	w.process = kit.Spawn(w.t, w.command())
	*w.server = *w.process.Server
}

func (w *world) killWhileStarting(random *rand.Rand) {
	command := w.command()
	kit.Check(command.Start())
	time.Sleep(time.Duration(random.Float64() * float64(w.process.Started)))
	kit.Check(command.Process.Kill())
	_ = command.Wait() // which reports the kill
	w.tally.add("kills while starting")
}

// recruit replaces the agents that have used up their rule, or were revoked.
func (w *world) recruit(random *rand.Rand) {
	for len(w.tippers) < 3 {
		w.tippers = append(w.tippers, &tipper{Agent: w.server.NewAgent(), most: 1 + random.IntN(5)})
	}
	for len(w.victims) < cap(w.victims) {
		agent := w.server.NewAgent()
		w.victims <- []*victim{
			{Agent: agent, path: "/owner/sessions/revoke", id: agent.SessionID, kind: audit.SessionRevoked},
			{Agent: agent, path: "/owner/hosts/revoke", id: agent.HostID, kind: audit.HostRevoked},
			{Agent: agent, path: "/owner/clients/revoke", id: agent.ID, kind: audit.ClientRevoked},
		}[random.IntN(3)]
	}
}

// fuse burns down by one with each answer.
type fuse struct {
	left  atomic.Int64
	burnt chan struct{}
	blown atomic.Bool // from just before the kill until the load has ended
}

func (f *fuse) light(answers int) {
	f.burnt = make(chan struct{})
	f.left.Store(int64(answers))
}

func (f *fuse) burn() {
	if f.left.Add(-1) == 0 {
		close(f.burnt)
	}
}

// tally counts what a run has covered.
type tally struct {
	mu     sync.Mutex
	counts map[string]int
}

func (t *tally) add(name string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts[name]++
}
