package strictjson

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"
)

// FromEditor returns JSON as UTF-8, from the forms that editors and shells
// save: with a byte-order mark, or in UTF-16 with or without one. Other bytes
// pass unchanged, so that Check can name the line of a legacy code page.
func FromEditor(data []byte) []byte {
	if order := orderOfUTF16(data); order != nil {
		data = fromUTF16(data, order)
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF"))
}

// IsUTF16 reports whether JSON was saved in UTF-16, with or without a byte-order mark.
func IsUTF16(data []byte) bool { return orderOfUTF16(data) != nil }

// orderOfUTF16 returns nil for other encodings. JSON starts with an ASCII
// character, so in UTF-16 without a mark one of its first two bytes is zero.
func orderOfUTF16(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case data[0] == 0xFF && data[1] == 0xFE, data[1] == 0:
		return binary.LittleEndian
	case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0:
		return binary.BigEndian
	}
	return nil
}

// fromUTF16 ends with a byte that Check refuses if a character is broken. A decoder would put U+FFFD there unseen.
func fromUTF16(data []byte, order binary.ByteOrder) (text []byte) {
	for len(data) >= 2 {
		r, size := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			r, size = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4
			if r == utf8.RuneError {
				break
			}
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	if len(data) > 0 {
		return append(text, 0xFF)
	}
	return text
}
