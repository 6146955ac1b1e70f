package hook

import (
	"context"
	"os"
	"os/exec"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"
)

// wasStartedWith reports whether the agent has one of some words among its arguments. Where a
// hook's input does not tell the agent's mode, that is the only sign of it. If it cannot be told, the answer is no.
func wasStartedWith(words ...string) bool {
	const shellsBetween = 2
	for pid, level := os.Getppid(), 0; pid > 1 && level <= shellsBetween; level++ {
		arguments, parent := describeProcess(pid)
		if isShell := slices.Contains(arguments[:min(3, len(arguments))], "-c") || isShellForHook(arguments); !isShell {
			return slices.ContainsFunc(arguments, func(argument string) bool {
				name, value, _ := strings.Cut(argument, "=")
				return slices.Contains(words, name) || strings.HasPrefix(name, "--") && slices.Contains(words, value)
			})
		}
		pid = parent
	}
	return false
}

// describeProcess returns nothing for a process that cannot be looked at.
func describeProcess(pid int) (arguments []string, parent int) {
	id := strconv.Itoa(pid)
	switch runtime.GOOS {
	case "linux":
		line, _ := os.ReadFile("/proc/" + id + "/cmdline")
		status, _ := os.ReadFile("/proc/" + id + "/status")
		_, after, _ := strings.Cut(string(status), "\nPPid:\t")
		number, _, _ := strings.Cut(after, "\n")
		parent, _ = strconv.Atoi(number)
		return strings.Split(string(line), "\x00"), parent
	case "darwin":
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		output, _ := exec.CommandContext(ctx, "/bin/ps", "-o", "ppid=,args=", "-p", id).Output()
		if fields := strings.Fields(string(output)); len(fields) > 0 {
			parent, _ = strconv.Atoi(fields[0])
			return fields[1:], parent
		}
	}
	return nil, 0
}
