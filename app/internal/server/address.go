package server

import (
	"os"
	"path/filepath"
	"strings"
)

const addressFile = "assent.url"

// noteAddress lets a command that finds a store locked ask the server that has it, and not some other.
func noteAddress(folder, issuer string) {
	path := filepath.Join(folder, addressFile)
	if AddressOf(folder) != issuer && os.WriteFile(path, []byte(issuer+"\n"), 0o600) != nil {
		_ = os.Remove(path) // the command then asks for --url
	}
}

// AddressOf returns the URL of the last server that ran on a folder, or the empty string.
func AddressOf(folder string) string {
	noted, _ := os.ReadFile(filepath.Join(folder, addressFile))
	return strings.TrimSpace(string(noted))
}
