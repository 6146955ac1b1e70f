package asking

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/receipt"
)

// ReadFile refuses a file above a size.
func ReadFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, limit>>20)
	}
	return data, err
}

// ReadOwnerKeys reads the file that a flag names.
func ReadOwnerKeys(flag, path string) (receipt.Keys, error) {
	if path == "" {
		return receipt.Keys{}, fmt.Errorf("%s needs the file of the owner's keys, which Assent's Settings page exports", flag)
	}
	data, err := ReadFile(path, 1<<20)
	if err != nil {
		return receipt.Keys{}, fmt.Errorf("%s: %w", flag, err)
	}
	return receipt.ParseKeys(data)
}

// ReadDetails reads the value of --details: JSON, or @FILE.
func ReadDetails(argument string) (json.RawMessage, error) {
	text := []byte(argument)
	if path, isFile := strings.CutPrefix(argument, "@"); isFile {
		var err error
		if text, err = ReadFile(path, 2*capability.MaxDetailsBytes); err != nil { // UTF-16 doubles it
			return nil, err
		}
	}
	const shape = `must be a JSON object or array, such as {"type":"request_approval","target":"production"}`
	text = strictjson.FromEditor(text)
	fault, isBroken := errors.AsType[*strictjson.Error](strictjson.Check(text))
	switch text = bytes.TrimSpace(text); {
	case bytes.HasPrefix(text, []byte("{")) && !isBroken:
		return slices.Concat([]byte("["), text, []byte("]")), nil
	case bytes.HasPrefix(text, []byte("[")) && !isBroken:
		return text, nil
	case isBroken && bytes.ContainsAny(text, "{["):
		return nil, fmt.Errorf("line %d: %w", fault.Line, fault)
	}
	return nil, errors.New(shape)
}

// ReadSettings parses a settings file. A fault in it is wrong use.
func ReadSettings[T any](path string, parse func([]byte) (T, error)) (parsed T, err error) {
	data, err := ReadFile(path, settings.MaxBytes)
	if err != nil {
		return parsed, &result.Failure{Code: result.CodeUsage, Cause: err}
	}
	if parsed, err = parse(data); err != nil {
		return parsed, &result.Failure{Code: result.CodeUsage, Cause: fmt.Errorf("%s: %w", path, err)}
	}
	return parsed, nil
}
