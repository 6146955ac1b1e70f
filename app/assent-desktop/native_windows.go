package main

import (
	"context"
	"os"
	"unsafe"

	"github.com/wailsapp/wails/v2/pkg/runtime"
	"golang.org/x/sys/windows"
)

var (
	user32          = windows.NewLazySystemDLL("user32.dll")
	findWindowEx    = user32.NewProc("FindWindowExW")
	flashWindowEx   = user32.NewProc("FlashWindowEx")
	showWindowAsync = user32.NewProc("ShowWindowAsync")
)

// ownWindow returns this process's Wails window, or 0.
func ownWindow() (window uintptr) {
	class := windows.StringToUTF16Ptr("wailsWindow")
	for {
		window, _, _ = findWindowEx.Call(0, window, uintptr(unsafe.Pointer(class)), 0)
		var process uint32
		_, _ = windows.GetWindowThreadProcessId(windows.HWND(window), &process) // a failure leaves it 0
		if window == 0 || int(process) == os.Getpid() {
			return window
		}
	}
}

// drawAttention flashes the window's taskbar button. A closed window comes back minimised, so that it has one.
func drawAttention(level attention) {
	const flashUntilInFront = 0x2 | 0xC // FLASHW_TRAY and FLASHW_TIMERNOFG
	flash := struct {
		size                  uint32
		window                uintptr
		flags, count, timeout uint32
	}{window: ownWindow()}
	flash.size = uint32(unsafe.Sizeof(flash))
	if level >= present && !windows.IsWindowVisible(windows.HWND(flash.window)) {
		_, _, _ = showWindowAsync.Call(flash.window, windows.SW_SHOWMINNOACTIVE)
	}
	if level >= urgent {
		flash.flags = flashUntilInFront
	}
	_, _, _ = flashWindowEx.Call(uintptr(unsafe.Pointer(&flash)))
}

func focusWindow(window context.Context) {
	runtime.WindowShow(window)
	runtime.WindowUnminimise(window)
}

// offerRetry shows a dialog, and reports whether the owner wants to try again.
func offerRetry(heading, cause string) bool {
	const retry = 4 // IDRETRY
	text, err := windows.UTF16PtrFromString(heading + "\n\n" + cause)
	if err != nil {
		return false
	}
	answer, _ := windows.MessageBox(
		0, text, windows.StringToUTF16Ptr("Assent"), windows.MB_ICONWARNING|windows.MB_RETRYCANCEL,
	)
	return answer == retry
}
