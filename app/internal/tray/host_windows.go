package tray

import (
	"encoding/binary"
	"runtime"
	"sync/atomic"
	"time"

	"fyne.io/systray"
)

// host is the taskbar's notification area.
type host struct{ ready atomic.Bool }

func (h *host) start(build func()) {
	built := make(chan struct{})
	go func() {
		runtime.LockOSThread() // the icon's messages go to the thread that made it
		systray.Run(func() {
			build()
			h.ready.Store(true)
			close(built)
		}, nil)
	}()
	select {
	case <-built:
	case <-time.After(5 * time.Second): // the library only logs that there is no taskbar
	}
}

func (h *host) isConnected() bool { return h.ready.Load() }

// showsIcons is false since Windows folds a new icon away, where it would not be seen.
func (h *host) showsIcons() bool { return false }

// iconFile wraps one PNG in an ICO file.
func iconFile(png []byte) []byte {
	const headerSize = 22
	file := []byte{0, 0, 1, 0, 1, 0, size, size, 0, 0, 1, 0, 32, 0}
	file = binary.LittleEndian.AppendUint32(file, uint32(len(png)))
	file = binary.LittleEndian.AppendUint32(file, headerSize)
	return append(file, png...)
}
