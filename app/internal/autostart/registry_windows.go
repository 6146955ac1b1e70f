package autostart

import (
	"errors"

	"golang.org/x/sys/windows/registry"
)

const runKey, valueName = `Software\Microsoft\Windows\CurrentVersion\Run`, "Assent"

// commandLine escapes nothing: a path on Windows cannot hold a quotation mark.
func commandLine(program string) string { return `"` + program + `" ` + argument }

func starts(program string) (bool, error) {
	var command string
	err := withRunKey(func(key registry.Key) (err error) {
		command, _, err = key.GetStringValue(valueName)
		return err
	})
	return command == commandLine(program), unlessMissing(err)
}

func add(program string) error {
	return withRunKey(func(key registry.Key) error { return key.SetStringValue(valueName, commandLine(program)) })
}

func remove() error {
	return unlessMissing(withRunKey(func(key registry.Key) error { return key.DeleteValue(valueName) }))
}

func withRunKey(use func(registry.Key) error) error {
	key, _, err := registry.CreateKey(registry.CURRENT_USER, runKey, registry.QUERY_VALUE|registry.SET_VALUE)
	if err != nil {
		return err
	}
	return errors.Join(use(key), key.Close())
}
