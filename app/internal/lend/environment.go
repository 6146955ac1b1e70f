package lend

import (
	"runtime"
	"slices"
	"strings"
)

// Environment is a process's variables, each as NAME=value.
type Environment []string

// Get returns a variable's value, or the empty string.
func (e Environment) Get(name string) string {
	for _, variable := range e {
		if isNamed(variable, name) {
			return variable[len(name)+1:]
		}
	}
	return ""
}

// Set gives a variable a value, in place of any that it has.
func (e *Environment) Set(name, value string) {
	e.Unset(name)
	*e = append(*e, name+"="+value)
}

// Unset removes a variable.
func (e *Environment) Unset(name string) {
	*e = slices.DeleteFunc(*e, func(variable string) bool { return isNamed(variable, name) })
}

func isNamed(variable, name string) bool {
	own, _, hasValue := strings.Cut(variable, "=")
	if runtime.GOOS == "windows" {
		return hasValue && strings.EqualFold(own, name)
	}
	return hasValue && own == name
}
