package server

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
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

// DefaultFolder returns where a real server keeps its store. It is apart from
// the client's folder, so that clearing a pairing cannot take the store with it.
func DefaultFolder() (string, error) {
	if runtime.GOOS == "windows" || runtime.GOOS == "darwin" {
		base, err := os.UserConfigDir()
		return filepath.Join(base, "Assent Server"), err
	}
	if base := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(base) {
		return filepath.Join(base, "assent"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", fmt.Errorf("there is no default data folder (%w); name one with --data", err)
	}
	return filepath.Join(home, ".local", "share", "assent"), nil
}
