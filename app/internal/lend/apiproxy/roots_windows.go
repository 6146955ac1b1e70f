package apiproxy

import (
	"encoding/pem"
	"unsafe"

	"golang.org/x/sys/windows"
)

// readSystemRoots returns the system's roots in PEM.
func readSystemRoots() (roots []byte) {
	store, err := windows.CertOpenSystemStore(0, windows.StringToUTF16Ptr("ROOT"))
	if err != nil {
		return nil
	}
	defer func() { _ = windows.CertCloseStore(store, 0) }()
	var root *windows.CertContext
	for {
		if root, err = windows.CertEnumCertificatesInStore(store, root); err != nil { // as after the last
			return roots
		}
		block := pem.Block{Type: "CERTIFICATE", Bytes: unsafe.Slice(root.EncodedCert, root.Length)}
		roots = append(roots, pem.EncodeToMemory(&block)...)
	}
}
