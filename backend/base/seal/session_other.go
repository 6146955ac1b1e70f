//go:build !linux

package seal

func hasSession() bool { return true }
