package autostart

import (
	"html"
	"os"
	"path/filepath"
	"strings"
)

const label = "assent-desktop"

func entryPath() (string, error) {
	home, err := os.UserHomeDir()
	return filepath.Join(home, "Library", "LaunchAgents", label+".plist"), err
}

// entry is a LaunchAgent. Unless it is Interactive, launchd throttles it as background work.
func entry(program string) string {
	return `<?xml version="1.0" encoding="UTF-8"?>
<plist version="1.0">
<dict>
	<key>Label</key><string>` + label + `</string>
	<key>ProgramArguments</key><array>` + element(program) + element(argument) + `</array>
	<key>RunAtLoad</key><true/>
	<key>ProcessType</key><string>Interactive</string>
</dict>
</plist>
`
}

func element(text string) string { return "<string>" + html.EscapeString(text) + "</string>" }

func entryStarts(content, program string) bool { return strings.Contains(content, element(program)) }
