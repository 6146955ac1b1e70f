package effect

import (
	"strings"
	"testing"

	"github.com/assent/assent/internal/strictjson"
)

// windowsDisk has one link, and no files. The tests under Wine use a real disk.
type windowsDisk struct {
	paperDisk
	t *testing.T
}

func (windowsDisk) Places(string) Places {
	return Places{Project: "C:/work", Home: "C:/Users/me", Temp: []string{"C:/Users/me/AppData/Local/Temp"}}
}

func (d windowsDisk) Real(file string) string {
	if strings.HasPrefix(file, "//") {
		d.t.Errorf("the disk is asked about the share %s", file)
	}
	return WindowsPath{Path: strings.Replace(file, "C:/work/link/", "C:/work/a/b/", 1)}.Cleaned()
}

func writeOnWindows(t *testing.T, file, cwd string) Report {
	object := strictjson.Node{Kind: strictjson.Object}
	detail := object.With("type", strictjson.Text("tool_call")).With("tool", strictjson.Text("Write")).
		With("input", object.With("file_path", strictjson.Text(file))).With("cwd", strictjson.Text(cwd))
	return judgeOn(t, windowsDisk{t: t}, detail)
}

func TestEverySpellingOfAWindowsPathIsJudged(t *testing.T) {
	for kinds, files := range map[string][]string{
		"routine":         {`C:/work/new/a.go`, `src\new\a.go`, `c:\WORK\a.go`, `c:\WORK`, `src\..\a.go`, `C:\..\work\a.go`},
		"write-elsewhere": {`\Users\me\x`, `/Users/me/x`, `/c/Users/me/x`, `..\..\x`, `\\?\C:\work2\x`, `~\x`, "C:/wor\u212a/a.go"},
		"unclear": {
			`C:x`, `D:x`, `\work\a.go`, `/work/a.go`, `/c/work/a.go`, `\\?\C:\work\a.go`, `\\host\share\work\a.go`, `\\?\UNC\host\share\a`, `\\.\pipe\a`,
			`\\host\C$\work\a.go`, `a.go.`, `a.go `, `a.go:stream`, `.. \x`, `COM1`, `link\..\..\x`,
		},
		"configure": {
			`.git.\config`, `.GIT \config`, `.git::$INDEX_ALLOCATION\config`, `.mcp.json::$DATA`, `C:.git\config`, `D:.bashrc`, `\Windows\x`, `/c/windows/x`,
			`\\?\C:\Windows.\x`, `\\host\C$\Windows\x`, `\\host\share\.git\config`, `/cygdrive/c/Windows/x`, `file:///C:/Windows/x`, `\??\C:\Windows\x`,
		},
		"secret": {`.env.`, `.env `, `.env:a.md`, `C:.env`, `\\host\share\.env. `},
	} {
		t.Run(kinds, func(t *testing.T) {
			for _, file := range files {
				checkKinds(t, writeOnWindows(t, file, "C:/work"), "Write "+file, kinds)
			}
		})
	}
	checkKinds(t, writeOnWindows(t, `C:\Users\me\.bashrc`, "//host/share"), "Write from a share", "configure")
}

func TestLinesAreJudgedAsGitBashReadsThem(t *testing.T) {
	for line, kinds := range map[string]string{
		`cd /c/work/src && go test ./... >/dev/null`: "routine",
		`/usr/bin/ls src && cd src && cat ../a.go`:   "routine",
		`cd ../../other && touch a`:                  "write-elsewhere",
		`touch '\Users\me\x' /Users/me/y`:            "write-elsewhere",
		`cat "$USERPROFILE\.ssh\config"`:             "secret",
		`cat '.env::$DATA'`:                          "secret",
		`touch /etc/profile`:                         "configure",
		`rm -rf /c`:                                  "wipe",
		`rm -rf .git.`:                               "wipe",
	} {
		t.Run(line, func(t *testing.T) {
			checkKinds(t, judgeOn(t, windowsDisk{t: t}, lineDetail(line).With("cwd", strictjson.Text("C:/work"))), line, kinds)
		})
	}
}

func TestAnOddSpellingReachesARestrictedFolder(t *testing.T) {
	for _, file := range []string{`c:\WORK\Vault\a`, `vault.\a`, `\\?\C:\work\vault\a`, `\work\vault\a`, `C:vault\a`} {
		t.Run(file, func(t *testing.T) {
			if got := writeOnWindows(t, file, "C:/work").Steps[0].Touches[0].Reaches("C:/work/vault"); got != Alike {
				t.Errorf("%s: %v", file, got)
			}
		})
	}
}
