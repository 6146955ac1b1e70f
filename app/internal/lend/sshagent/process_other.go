//go:build !linux && !darwin

package sshagent

import "errors"

// watchDescent keeps the agent from starting, since it could not tell who calls it.
func watchDescent() error { return errors.New("an SSH key can be used only on Linux and macOS") }

func credentialsOf(int) (pid, uid int, err error) { return 0, 0, errors.ErrUnsupported }
func parentOf(int) int                            { return 0 }
func argumentsOf(int) []string                    { return nil }
func folderOf(int) string                         { return "." }
