//go:build linux || windows

package tray

import "fyne.io/systray"

// Icon is the icon with its menu.
type Icon struct {
	host         host
	pause, quiet *systray.MenuItem // nil if there is no tray
}

// Start adds the icon.
func Start(actions Actions) *Icon {
	icon := &Icon{}
	icon.host.start(func() {
		systray.SetTitle("Assent") // a panel remembers the icon by its first title
		systray.SetIcon(iconFile(draw(State{})))
		systray.SetOnTapped(actions.Open)
		onClick(systray.AddMenuItem("Open", ""), actions.Open)
		systray.AddSeparator()
		icon.pause = onClick(systray.AddMenuItemCheckbox("Pause all agents", "", false), actions.TogglePause)
		icon.quiet = onClick(systray.AddMenuItemCheckbox("Do not disturb", "", false), actions.ToggleDoNotDisturb)
		systray.AddSeparator()
		onClick(systray.AddMenuItem("Quit", ""), actions.Quit)
	})
	return icon
}

func onClick(item *systray.MenuItem, action func()) *systray.MenuItem {
	go func() {
		for range item.ClickedCh {
			action()
		}
	}()
	return item
}

// Show brings the icon into line with a state.
func (i *Icon) Show(state State) {
	if !i.host.isConnected() {
		return
	}
	systray.SetIcon(iconFile(draw(state)))
	systray.SetTitle(state.Summary())
	systray.SetTooltip(state.Summary())
	mark(i.pause, state.Paused)
	mark(i.quiet, state.DoNotDisturb)
}

func mark(item *systray.MenuItem, checked bool) {
	if checked {
		item.Check()
	} else {
		item.Uncheck()
	}
}

// IsVisible reports whether some panel shows the icon.
func (i *Icon) IsVisible() bool { return i.host.isConnected() && i.host.showsIcons() }

// Remove takes the icon away.
func (i *Icon) Remove() { systray.Quit() }
