//go:build agents

package agenttest

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"strconv"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	kit "github.com/assent/assent/app/testkit"
)

const (
	stageVariable = "AGENTTEST_STAGE"
	// ordinaryUser is who the tests are in their namespace, so that agents behave alike whoever starts them.
	ordinaryUser = 1000
)

// TestMain runs the tests where nothing but loopback can be reached, or not at all.
func TestMain(m *testing.M) {
	var err error
	switch stage := os.Getenv(stageVariable); {
	case len(os.Args) == 3 && os.Args[1] == mcpArgument:
		err = serveMCP(os.Args[2])
	case stage == "":
		err = runInNamespace()
	case stage == "entered":
		err = raiseLoopbackAndRestart()
	default:
		if err = checkOffline(); err == nil {
			m.Run()
		}
	}
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		os.Exit(max(exit.ExitCode(), 1))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "agenttest:", err)
		os.Exit(1)
	}
}

func runInNamespace() error {
	runtime.LockOSThread() // Pdeathsig follows the thread, not the process
	command := exec.Command("/proc/self/exe", os.Args[1:]...)
	command.Env = append(os.Environ(), stageVariable+"=entered")
	command.Stdout, command.Stderr = os.Stdout, os.Stderr
	command.SysProcAttr = &syscall.SysProcAttr{
		Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNET,
		UidMappings: []syscall.SysProcIDMap{{ContainerID: ordinaryUser, HostID: os.Getuid(), Size: 1}},
		GidMappings: []syscall.SysProcIDMap{{ContainerID: ordinaryUser, HostID: os.Getgid(), Size: 1}},
		AmbientCaps: []uintptr{unix.CAP_NET_ADMIN},
		Pdeathsig:   syscall.SIGKILL,
	}
	if err := command.Start(); err != nil {
		return fmt.Errorf("agents run only in a user and network namespace, and none can be made: %w", err)
	}
	signal.Ignore(os.Interrupt) // the tests get it too, and this process has to tidy up after them
	if namespace, err := os.Open(fmt.Sprintf("/proc/%d/ns/net", command.Process.Pid)); err == nil {
		defer endProcessesIn(namespace)
	}
	return command.Wait()
}

// endProcessesIn ends what tests that crashed or were interrupted have left in their namespace.
func endProcessesIn(namespace *os.File) {
	defer namespace.Close()
	ours := kit.Must(namespace.Stat())
	for _, process := range kit.Must(filepath.Glob("/proc/[0-9]*")) {
		if theirs, err := os.Stat(process + "/ns/net"); err == nil && os.SameFile(ours, theirs) {
			_ = syscall.Kill(kit.Must(strconv.Atoi(filepath.Base(process))), syscall.SIGKILL) // it may have ended by itself
		}
	}
}

// raiseLoopbackAndRestart restarts to shed the capability, which the agents would otherwise inherit.
func raiseLoopbackAndRestart() error {
	runtime.LockOSThread() // capabilities belong to a thread
	socket, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	loopback, err := unix.NewIfreq("lo")
	if err != nil {
		return err
	}
	loopback.SetUint16(unix.IFF_UP)
	err = errors.Join(
		unix.IoctlIfreq(socket, unix.SIOCSIFFLAGS, loopback),
		unix.Prctl(unix.PR_CAP_AMBIENT, unix.PR_CAP_AMBIENT_CLEAR_ALL, 0, 0, 0),
		os.Setenv(stageVariable, "offline"),
	)
	if err != nil {
		return fmt.Errorf("loopback cannot be brought up: %w", err)
	}
	return syscall.Exec("/proc/self/exe", os.Args, os.Environ())
}

func checkOffline() error {
	interfaces, err := net.Interfaces()
	for _, each := range interfaces {
		if each.Flags&net.FlagUp != 0 && each.Flags&net.FlagLoopback == 0 {
			return fmt.Errorf("the network interface %s is within reach", each.Name)
		}
	}
	return err
}
