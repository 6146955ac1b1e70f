//go:build desktop

package main

/*
#cgo pkg-config: gtk+-3.0
#include <stdlib.h>
void assent_draw_attention(int urgent, int show, int on_top);
void assent_focus(void);
int assent_offer_retry(const char *heading, const char *cause);
*/
import "C"

import (
	"context"
	"unsafe"
)

func drawAttention(level attention) {
	C.assent_draw_attention(truth(level >= urgent), truth(level >= present), truth(level >= onTop))
}

func truth(condition bool) C.int {
	if condition {
		return 1
	}
	return 0
}

func focusWindow(context.Context) { C.assent_focus() }

// offerRetry shows a dialog, and reports whether the owner wants to try again. Call it on the main thread.
func offerRetry(heading, cause string) bool {
	first, second := C.CString(heading), C.CString(cause)
	defer C.free(unsafe.Pointer(first))
	defer C.free(unsafe.Pointer(second))
	return C.assent_offer_retry(first, second) != 0
}
