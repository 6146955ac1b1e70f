package strictjson

import (
	"bytes"

	"golang.org/x/text/encoding/unicode"
)

// FromEditor returns JSON as UTF-8, from the forms that editors and shells
// save: with a byte-order mark, or in UTF-16 with or without one. Other bytes
// pass unchanged, so that Check can name the line of a legacy code page.
func FromEditor(data []byte) []byte {
	order, isUTF16 := unicode.LittleEndian, false
	if len(data) >= 2 {
		// JSON starts with an ASCII character, so in UTF-16 one of its first two bytes is zero.
		switch {
		case data[0] == 0xFF && data[1] == 0xFE, data[1] == 0:
			isUTF16 = true
		case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0:
			order, isUTF16 = unicode.BigEndian, true
		}
	}
	if isUTF16 {
		if decoded, err := unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data); err == nil {
			data = decoded
		}
	}
	return bytes.TrimPrefix(data, []byte("\uFEFF"))
}
