package tailnet

import (
	"syscall"

	"golang.org/x/sys/windows"
)

// withoutConsole keeps Windows from opening a console window for the program when the desktop app starts it.
func withoutConsole() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{CreationFlags: windows.CREATE_NO_WINDOW}
}
