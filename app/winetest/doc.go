// Package winetest runs the Windows CLI under Wine, against a dev server.
// Its tests need the build tag wine: see make test-windows.
package winetest
