//go:build !windows

package hook

func shortName(path string) string { return path }
