// Package notice keeps the text of a native notification from being read as markup.
package notice

import (
	"strings"

	"github.com/assent/assent/internal/visible"
)

// Escape returns a title and a body as Wails needs them on a system, which is named as in runtime.GOOS.
func Escape(system, title, body string) (safeTitle, safeBody string) {
	switch system {
	case "linux": // the body is markup
		return title, strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(body)
	case "windows": // both go raw into CDATA sections of the toast's XML
		return inCDATA(title), inCDATA(body)
	}
	return title, body
}

// inCDATA spells out the characters that XML forbids, and spreads each end mark over two sections.
func inCDATA(text string) string {
	return strings.ReplaceAll(visible.Text(text), "]]>", "]]]]><![CDATA[>")
}
