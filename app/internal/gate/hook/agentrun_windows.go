package hook

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

// agentRun tells one start of an agent from the next. It is the process that started the hook's shell, or 0.
func agentRun() int {
	shell, err := windows.OpenProcess(windows.PROCESS_QUERY_LIMITED_INFORMATION, false, uint32(os.Getppid()))
	if err != nil {
		return 0
	}
	defer func() { _ = windows.CloseHandle(shell) }() // as the hook's end would
	var info windows.PROCESS_BASIC_INFORMATION
	if windows.NtQueryInformationProcess(shell, windows.ProcessBasicInformation, unsafe.Pointer(&info), uint32(unsafe.Sizeof(info)), nil) != nil {
		return 0
	}
	return int(info.InheritedFromUniqueProcessId)
}
