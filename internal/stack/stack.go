// Package stack spares a short-lived goroutine the repeated copying of its stack.
//
// Go doubles a stack each time that it is full, and adjusts every frame on it. For a hook's one
// call that is a twentieth of all the work. Call Reserve first, while there are few frames.
package stack

// Reserve grows the calling goroutine's stack to 64 KiB in one step.
func Reserve() { holdFrame(false) }

// holdFrame has a large frame, and never touches it, so the system need not supply its pages yet.
//
//go:noinline
func holdFrame(touches bool) {
	if touches {
		var frame [48 << 10]byte
		keep(frame[:])
	}
}

//go:noinline
func keep([]byte) {}
