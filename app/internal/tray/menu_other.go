//go:build !linux && !windows

package tray

// Icon is left out on macOS, where it would have to share the main thread with Wails.
type Icon struct{}

// Start adds no icon.
func Start(Actions) *Icon { return &Icon{} }

// Show does nothing.
func (*Icon) Show(State) {}

// IsVisible is false.
func (*Icon) IsVisible() bool { return false }

// Remove does nothing.
func (*Icon) Remove() {}
