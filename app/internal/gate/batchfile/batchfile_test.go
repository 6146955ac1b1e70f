package batchfile_test

import (
	"testing"

	"github.com/assent/assent/app/internal/gate/batchfile"
)

func TestABatchFileIsKnownInEverySpelling(t *testing.T) {
	for program, want := range map[string]bool{
		`C:\a\npx.cmd`: true, `a.BAT`: true, `C:/a/b.Cmd. .`: true, `C:a.cmd`: true, `a.cmd::$DATA`: true, `C:\a.cmd\b.exe`: false, `cmd`: false,
	} {
		t.Run(program, func(t *testing.T) {
			if batchfile.Is(program) != want {
				t.Errorf("%s: want %v", program, want)
			}
		})
	}
}

func TestArgumentsAreQuotedOrRefused(t *testing.T) {
	const want = `cmd.exe /d /v:off /s /c ""C:\a&b\x.cmd" -y @a/b "" "a&b" "a|b>c^" "!d!" "e f\\""`
	if got, err := batchfile.CommandLine(`C:\a&b\x.cmd`, []string{"-y", "@a/b", "", "a&b", "a|b>c^", "!d!", `e f\`}); got != want {
		t.Errorf("got %s, %v", got, err)
	}
	for _, word := range []string{`a"&b`, "%PATH%", "a\nb", "a\rb"} {
		t.Run(word, func(t *testing.T) {
			_, asArgument := batchfile.CommandLine("x.cmd", []string{word})
			if _, asProgram := batchfile.CommandLine(word+".cmd", nil); asArgument == nil || asProgram == nil {
				t.Errorf("%q is not refused", word)
			}
		})
	}
}
