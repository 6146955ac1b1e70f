package main

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/assent/assent/sdk/resource"
)

const (
	endpointPath    = "/mcp"
	readScope       = "notes:read"
	writeScope      = "notes:write"
	maxMessageBytes = 64 << 10
)

// newSite serves the MCP endpoint, and the metadata that leads a client to Assent.
func newSite(config resource.Config) (http.Handler, error) {
	config.Name, config.Scopes = "Example notes", []string{readScope, writeScope}
	config.AllowBearer = true // MCP clients send no DPoP proofs
	guard, err := resource.New(config)
	if err != nil {
		return nil, err
	}
	server := newNotesServer()
	// Without sessions, a tool's context is that of its own request, and so has that request's token.
	endpoint := mcp.NewStreamableHTTPHandler(
		func(*http.Request) *mcp.Server { return server }, &mcp.StreamableHTTPOptions{Stateless: true},
	)

	mux := http.NewServeMux()
	mux.Handle("GET "+guard.MetadataPath(), guard.Metadata())
	mux.Handle(endpointPath, protectByTool(guard, endpoint))
	return mux, nil
}

// protectByTool looks into the message, because a client steps up only on an
// HTTP 403, which a tool cannot send.
func protectByTool(guard *resource.Guard, endpoint http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		message, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxMessageBytes))
		if err != nil {
			http.Error(w, "The message cannot be read: "+err.Error(), http.StatusBadRequest)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(message))
		guard.Protect(endpoint, scopesFor(message)...).ServeHTTP(w, r)
	})
}

// scopesFor includes readScope for a write, since some clients ask for just what the 403 names.
func scopesFor(message []byte) []string {
	var call struct {
		Method string
		Params struct{ Name string }
	}
	if json.Unmarshal(message, &call) == nil && call.Method == "tools/call" && call.Params.Name == addTool {
		return []string{readScope, writeScope}
	}
	return []string{readScope}
}
