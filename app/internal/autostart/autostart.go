// Package autostart has the system start the running program when its user logs in.
package autostart

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// argument keeps the window away until it is wanted.
const argument = "--hidden"

// Enabled reports whether this program starts at login. An entry for a copy elsewhere does not count.
func Enabled() (bool, error) {
	program, err := os.Executable()
	if err != nil {
		return false, err
	}
	return starts(program)
}

// Set turns starting at login on or off. There is one entry, so it replaces or removes that of any other copy.
func Set(on bool) error {
	program, err := os.Executable()
	switch {
	case err != nil:
	case on:
		err = add(program)
	default:
		err = remove()
	}
	if err != nil {
		return fmt.Errorf("cannot change what starts at login: %w", err)
	}
	return nil
}

func unlessMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
