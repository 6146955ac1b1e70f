//go:build !windows && !darwin

package autostart

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
)

var (
	// An Exec line is unescaped twice: as any value is, and then as a command line.
	escapeValue    = strings.NewReplacer(`\`, `\\`, "\n", `\n`, "\r", `\r`, "\t", `\t`).Replace
	escapeArgument = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "`", "\\`", `$`, `\$`, `%`, `%%`).Replace
)

func entryPath() (string, error) {
	config, err := os.UserConfigDir()
	return filepath.Join(config, "autostart", "assent-desktop.desktop"), err
}

func entry(program string) string {
	return strings.Join([]string{
		"[Desktop Entry]",
		"Type=Application",
		"Name=Assent",
		"Icon=assent",
		"TryExec=" + escapeValue(program), // so that the entry lapses when the app is uninstalled
		execLine(program),
	}, "\n") + "\n"
}

func execLine(program string) string {
	command := `"` + escapeArgument(program) + `" ` + argument
	if strings.Contains(program, "%") { // GLib looks for the program before it turns %% into %
		command = "env " + command
	}
	return "Exec=" + escapeValue(command)
}

// entryStarts heeds the keys with which a desktop's own settings turn an entry off.
func entryStarts(content, program string) bool {
	lines := strings.Split(content, "\n")
	return slices.Contains(lines, execLine(program)) &&
		!slices.Contains(lines, "Hidden=true") && !slices.Contains(lines, "X-GNOME-Autostart-enabled=false")
}
