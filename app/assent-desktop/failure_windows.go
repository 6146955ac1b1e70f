package main

import "golang.org/x/sys/windows"

// showFailure uses a dialog, since a GUI program has no console here.
func showFailure(cause error) {
	if text, err := windows.UTF16PtrFromString(cause.Error()); err == nil {
		_, _ = windows.MessageBox(0, text, windows.StringToUTF16Ptr("Assent"), windows.MB_ICONERROR) // nothing else is left to try
	}
}
