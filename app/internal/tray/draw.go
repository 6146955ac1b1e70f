//go:build linux || windows

package tray

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"strconv"

	scale "golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/assent/assent/build"
)

const size = 64

var (
	amber = color.NRGBA{R: 0xb4, G: 0x53, B: 0x09, A: 0xff}
	red   = color.NRGBA{R: 0xb3, G: 0x26, B: 0x1e, A: 0xff}
	grey  = color.NRGBA{R: 0x5f, G: 0x68, B: 0x66, A: 0xff}
)

// draw returns a PNG. A tray is too small for a badge, so the count takes the logo's place.
func draw(state State) []byte {
	canvas := image.NewNRGBA(image.Rect(0, 0, size, size))
	if logo, err := png.Decode(bytes.NewReader(build.Icon)); err == nil {
		scale.BiLinear.Scale(canvas, canvas.Bounds(), logo, logo.Bounds(), scale.Src, nil)
	}
	label, fill := labelOf(state)
	for y := range size {
		for x := range size {
			pixel := canvas.NRGBAAt(x, y)
			switch {
			case pixel.A < 0x80: // the library garbles pixels that are partly transparent
				pixel = color.NRGBA{}
			case label != "":
				pixel = fill
			default:
				pixel.A = 0xff
			}
			canvas.SetNRGBA(x, y, pixel)
		}
	}
	write(canvas, label)
	var file bytes.Buffer
	_ = png.Encode(&file, canvas) // a buffer takes everything
	return file.Bytes()
}

func labelOf(state State) (label string, fill color.NRGBA) {
	count := strconv.Itoa(min(state.Waiting, 99))
	switch {
	case state.Waiting > 0 && state.DoNotDisturb:
		return count, grey
	case state.Waiting > 0:
		return count, amber
	case state.Paused:
		return "||", red
	case state.DoNotDisturb:
		return "–", grey
	}
	return "", color.NRGBA{}
}

func write(canvas *image.NRGBA, label string) {
	bold, err := opentype.Parse(gobold.TTF)
	if err != nil {
		return
	}
	face, err := opentype.NewFace(bold, &opentype.FaceOptions{Size: 46, DPI: 72})
	if err != nil {
		return
	}
	box, _ := font.BoundString(face, label)
	centre := fixed.P(size/2, size/2).Sub(box.Min.Add(box.Max).Div(fixed.I(2)))
	(&font.Drawer{Dst: canvas, Src: image.White, Face: face, Dot: centre}).DrawString(label)
}
