//go:build unix

package hook

import "syscall"

// agentRun tells one start of an agent from the next, for a shell gives each a process group, which its hooks share.
func agentRun() int { return syscall.Getpgrp() }
