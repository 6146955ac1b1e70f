//go:build account

package brokertest_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/sys/unix"

	kit "github.com/assent/assent/app/testkit"
)

const (
	serversFolder = "/var/lib/assent"
	agentsHome    = "/var/agent"
	systemPath    = "PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin"
)

// enterEmptySystem gives this goroutine, and the programs that it starts, an /etc and a /var of their own, and
// assent in /usr/local/bin. So the accounts that a test adds end with it, and the machine's are never touched.
func enterEmptySystem(t *testing.T) {
	program := kit.Must(os.ReadFile(assent))
	runtime.LockOSThread() // for good: the namespace is the thread's, and ends with it
	if err := unix.Unshare(unix.CLONE_NEWNS); err != nil {
		t.Fatalf("this test needs root, for a mount namespace and two accounts: %v", err)
	}
	kit.Check(unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""))
	for _, folder := range []string{"/etc", "/var", "/usr/local/bin"} {
		kit.Check(unix.Mount("tmpfs", folder, "tmpfs", 0, "mode=755"))
	}
	for path, content := range map[string]string{
		"/etc/passwd": "root:x:0:0::/:/bin/sh\n", "/etc/group": "root:x:0:\n", "/etc/hosts": "127.0.0.1 localhost\n",
		// Debian gives nobody these ids, so that the accounts share nothing with one of the machine's.
		"/etc/login.defs":       "SYS_UID_MIN 65100\nSYS_UID_MAX 65199\nSYS_GID_MIN 65100\nSYS_GID_MAX 65199\n",
		"/usr/local/bin/assent": string(program),
	} {
		kit.Check(os.WriteFile(path, []byte(content), 0o755))
	}
}

func asRoot(line string) *exec.Cmd {
	command := exec.Command("/bin/sh", "-c", "exec "+strings.TrimPrefix(line, "sudo "))
	command.Dir, command.Env = "/", []string{systemPath}
	return command
}

// followRecipe runs the commands of the docs, of which the last is the server. It also adds the account "agent".
func followRecipe(t *testing.T) *kit.Process {
	_, section, _ := strings.Cut(string(kit.Must(os.ReadFile("../../docs/install.md"))), "### Without systemd")
	_, section, _ = strings.Cut(section, "```sh\n")
	recipe, _, _ := strings.Cut(section, "\n```")
	lines := strings.Split(strings.ReplaceAll(recipe, "\\\n", ""), "\n")
	preparation, serve := lines[:len(lines)-1], lines[len(lines)-1]

	enterEmptySystem(t)
	for _, line := range append(preparation, "useradd --system --user-group --create-home --home-dir "+agentsHome+" agent") {
		if output, err := asRoot(line).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", line, err, output)
		}
	}
	return kit.Spawn(t, asRoot(serve+" --json --port 0"))
}

func TestAnAgentUnderAnotherAccountUsesKeysThatItCannotRead(t *testing.T) {
	server := followRecipe(t)
	owner := server.Owner()
	m := &machine{Server: server.Server, home: agentsHome, env: []string{
		systemPath, "HOME=" + agentsHome, "TMPDIR=" + agentsHome, "ASSENT_URL=" + server.URL,
	}}
	asAgent := func(input, script string) *process {
		command := m.command("setpriv", "--reuid", "agent", "--regid", "agent", "--clear-groups", "sh", "-c", script)
		command.Stdin = strings.NewReader(input)
		p := m.launch(command)
		t.Cleanup(func() { t.Logf("%s\n%s%s", script, p.stdout.String(), p.stderr.String()) })
		return p
	}
	nextCard := func() (id string) {
		kit.Eventually(t, "a card", func() bool {
			id = owner.Get("/owner/inbox").OK().Text("cards.0.document.request_id")
			return id != ""
		})
		return id
	}

	const apiKey = "the-key-of-the-shop"
	api := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, "has the key: %t", r.Header.Get("Authorization") == "Bearer "+apiKey)
	}))
	defer api.Close()
	sshKey := kit.NewSSHKey()
	host := newSSHHost(m, kit.Must(ssh.ParsePrivateKey([]byte(sshKey))).PublicKey())
	host.machine = &machine{home: "/", env: []string{systemPath}} // its goroutines are outside the namespace
	m.run("chown", "agent", "ssh_config", "known_hosts").want(0)

	adding := asAgent(sshKey, "assent secret add deploy --ssh")
	owner.Click(nextCard()).Want(http.StatusNoContent) // the pairing
	owner.Confirm(owner.Approval(nextCard())).Want(http.StatusNoContent)
	adding.wait().want(0)
	adding = asAgent(apiKey, "assent secret add shop --api "+api.URL)
	owner.Confirm(owner.Approval(nextCard())).Want(http.StatusNoContent)
	adding.wait().want(0)

	using := asAgent("", `assent with deploy,shop -- sh -c '`+logIn+` && curl -sS "$ASSENT_SHOP_URL/orders"'`)
	owner.Click(nextCard()).Want(http.StatusNoContent)
	owner.Click(nextCard()).Want(http.StatusNoContent)
	using.wait().want(0, "inside", "has the key: true")

	sealingKeys := kit.Must(filepath.Glob(serversFolder + "/assent-*.key"))
	if len(sealingKeys) != 1 {
		t.Fatalf("the data keys are %v", sealingKeys)
	}
	process := fmt.Sprintf("/proc/%d", server.Command.Process.Pid)
	m.run("cat", process+"/cmdline", process+"/status").want(0, "assent\x00serve", "Uid:\t651")
	for _, path := range []string{
		serversFolder + "/assent.db", sealingKeys[0], process + "/mem", process + "/environ",
	} {
		asAgent("", "head -c 1 "+path).wait().want(1, "Permission denied")
	}
	asAgent("", "touch /usr/local/bin/assent").wait().want(1, "Permission denied")
}
