package apiproxy

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/assent/assent/app/internal/lend"
)

// systemRoots stands for them in place of a file's name.
const systemRoots = "\x00"

// rootFiles are what a program has trusted so far. Either may be empty.
type rootFiles struct{ main, extra string }

// earlierRoots returns each variable that names a program's roots, with the files that the program would use now.
func earlierRoots(environment lend.Environment) map[string]rootFiles {
	get := environment.Get
	usual := cmp.Or(get("SSL_CERT_FILE"), systemRoots)
	earlier := map[string]rootFiles{
		"SSL_CERT_FILE":       {main: usual}, // Go, Python, Ruby and OpenSSL
		"CURL_CA_BUNDLE":      {main: cmp.Or(get("CURL_CA_BUNDLE"), usual)},
		"GIT_SSL_CAINFO":      {main: cmp.Or(get("GIT_SSL_CAINFO"), usual)},
		"CARGO_HTTP_CAINFO":   {main: cmp.Or(get("CARGO_HTTP_CAINFO"), usual)},
		"REQUESTS_CA_BUNDLE":  {main: cmp.Or(get("REQUESTS_CA_BUNDLE"), get("CURL_CA_BUNDLE"), usual)},
		"NODE_EXTRA_CA_CERTS": {extra: get("NODE_EXTRA_CA_CERTS")},
		// If an .npmrc has a cafile, npm ignores Node's variable.
		"npm_config_cafile": {main: usual, extra: get("NODE_EXTRA_CA_CERTS")},
	}
	for _, name := range []string{"npm_config_cafile", "NPM_CONFIG_CAFILE", "PIP_CERT", "HTTPLIB2_CA_CERTS"} {
		if file := get(name); file != "" { // which outranks the others
			earlier[name] = rootFiles{main: file}
		}
	}
	return earlier
}

// setRoots has each program trust the run's authority, and all that it trusted before.
func (p *proxy) setRoots() error {
	bundles := map[rootFiles]string{}
	for name, earlier := range earlierRoots(p.run.Environment) {
		if bundles[earlier] == "" {
			bundles[earlier] = filepath.Join(p.run.Folder, fmt.Sprintf("roots-%d.pem", len(bundles)))
			bundle := slices.Concat(p.authority.certificate, readRoots(earlier.main), readRoots(earlier.extra))
			if err := os.WriteFile(bundles[earlier], bundle, 0o600); err != nil {
				return err
			}
		}
		p.run.Environment.Set(name, bundles[earlier])
	}
	return nil
}

// readRoots returns nothing for a file that cannot be read, since no program could have trusted what is in it.
func readRoots(source string) []byte {
	if source == systemRoots {
		return readSystemRoots()
	}
	files := []string{source}
	if entries, err := os.ReadDir(source); err == nil { // requests also takes a folder
		for _, entry := range entries {
			files = append(files, filepath.Join(source, entry.Name()))
		}
	}
	var roots []byte
	for _, file := range files {
		if text, err := os.ReadFile(file); err == nil {
			roots = append(append(roots, text...), '\n')
		}
	}
	return roots
}
