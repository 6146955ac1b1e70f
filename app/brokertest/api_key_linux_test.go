package brokertest_test

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse"
)

func TestTheRealKeyDoesNotStayInTheCommandsEnvironment(t *testing.T) {
	m := newApprovingMachine(t)
	m.PutSecret(secretuse.Description{
		Name: "shop", Kind: secretuse.API, KeyVariables: []string{"SHOP_TOKEN"}, URLVariables: []string{"SHOP_BASE"},
		Reaches: []secretuse.Reach{{Origin: "https://shop.localhost", Header: "Authorization"}},
	}, apiKey)
	got := m.in(t,
		"SHOP_TOKEN=an-older-real-key", "COPY="+apiKey, "HEADER=Authorization: Bearer "+apiKey,
		"REMOTE=https://me:"+apiKey+"@shop.localhost/", `CONFIG={"key":"`+apiKey+`"}`, "KEPT=some other text",
	).with("shop", `env; cat /proc/$PPID/environ /proc/$PPID/cmdline
		[ "$SHOP_TOKEN $SHOP_BASE" = "$ASSENT_SHOP_KEY $ASSENT_SHOP_URL" ]`).wait()
	got.want(0, "KEPT=some other text", "SHOP_TOKEN=assent_", "does not get the key in COPY")
	if all := got.stdout + got.stderr; strings.Contains(all, apiKey) || strings.Contains(all, "an-older-real-key") {
		t.Errorf("the command found a key in\n%s", all)
	}
}

func TestTheCommandFindsTheKeyInNoFileAndNotInItsParentsMemory(t *testing.T) {
	// The test does the reading, since many systems let only an ancestor read a process's memory.
	m, a := shop(t, echoing)
	run := m.in(t, "COPY="+apiKey).lend("shop")
	run.get(t, run.shopURL()+"/plain").Want(200)
	a.wantCalls(t, "GET /v1/plain +key")

	m.run("grep", "-rqF", apiKey, m.home, m.temp, m.Folder()).want(1)
	m.run("grep", "-rq", "PRIVATE KEY", m.temp).want(1)
	memory := writableMemory(run.Process.Pid)
	if !strings.Contains(memory, run.variables["ASSENT_SHOP_KEY"]) || strings.Contains(memory, apiKey) {
		t.Error("the memory of assent with should have the stand-in, and not the key")
	}
}

// writableMemory returns the heap and the stack of a process that the test has started.
func writableMemory(pid int) string {
	const largest = 128 << 20 // the race detector's own are larger
	file := kit.Must(os.Open(fmt.Sprintf("/proc/%d/mem", pid)))
	defer file.Close()
	var memory strings.Builder
	for line := range strings.Lines(string(kit.Must(os.ReadFile(fmt.Sprintf("/proc/%d/maps", pid))))) {
		var from, to int64
		var access string
		_, _ = fmt.Sscanf(line, "%x-%x %s", &from, &to, &access)
		isOfFile := strings.Contains(line, "/") // as this program's own constants are
		if access == "rw-p" && !isOfFile && to-from <= largest {
			_, _ = io.Copy(&memory, io.NewSectionReader(file, from, to-from))
		}
	}
	return memory.String()
}
