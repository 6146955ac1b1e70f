package main

import (
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"unsafe"

	"github.com/go-ole/go-ole"
)

// withdraw clears all toasts once none is wanted. Wails gives them no tag, by which one could be removed alone.
// The buttons of a toast that stays only open the window.
func (s *systemNotifications) withdraw(_ string, noneIsLeft bool) {
	program, err := os.Executable()
	if noneIsLeft && err == nil {
		clearToasts(filepath.Base(program)) // the id that Wails registers
	}
}

func clearToasts(appID string) {
	const (
		managerStatics2 = "{7AB93C52-0E48-4750-BA9D-1A4113981847}"
		getHistory      = 6  // in IToastNotificationManagerStatics2
		clearWithID     = 12 // in IToastNotificationHistory
		multithreaded   = 1
	)
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	_ = ole.RoInitialize(multithreaded) // which also fails if the thread is ready already
	manager, err := ole.RoGetActivationFactory(
		"Windows.UI.Notifications.ToastNotificationManager", ole.NewGUID(managerStatics2),
	)
	if err != nil {
		return
	}
	defer manager.Release()
	var history *ole.IInspectable
	result, _, _ := syscall.SyscallN(
		method(manager, getHistory), uintptr(unsafe.Pointer(manager)), uintptr(unsafe.Pointer(&history)),
	)
	if result != ole.S_OK || history == nil {
		return
	}
	defer history.Release()
	id, err := ole.NewHString(appID)
	if err != nil {
		return
	}
	_, _, _ = syscall.SyscallN(method(history, clearWithID), uintptr(unsafe.Pointer(history)), uintptr(id))
	_ = ole.DeleteHString(id)
}

func method(object *ole.IInspectable, slot int) uintptr {
	return unsafe.Slice((*uintptr)(unsafe.Pointer(object.RawVTable)), slot+1)[slot]
}
