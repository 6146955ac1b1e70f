package main

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/modelcontextprotocol/go-sdk/mcp"

	"github.com/assent/assent/sdk/resource"
)

const (
	listTool = "list_notes"
	addTool  = "add_note"
)

type note struct {
	Text string `json:"text" jsonschema:"what the note says"`
}

type listing struct {
	Notes []string `json:"notes"`
}

type notebook struct {
	mu    sync.Mutex
	notes []string
}

func newNotesServer() *mcp.Server {
	book := &notebook{notes: []string{}}
	server := mcp.NewServer(&mcp.Implementation{Name: "example-notes", Version: "1.0.0"}, nil)
	mcp.AddTool(server, &mcp.Tool{Name: listTool, Description: "List the notes, oldest first."}, book.list)
	mcp.AddTool(server, &mcp.Tool{Name: addTool, Description: "Add a note."}, book.add)
	return server
}

func (b *notebook) list(context.Context, *mcp.CallToolRequest, struct{}) (*mcp.CallToolResult, listing, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return nil, listing{Notes: slices.Clone(b.notes)}, nil
}

// add checks the scope itself, for a call that scopesFor does not see, such as one in a batch.
func (b *notebook) add(ctx context.Context, _ *mcp.CallToolRequest, added note) (*mcp.CallToolResult, note, error) {
	if access := resource.From(ctx); access == nil || !slices.Contains(access.Scopes, writeScope) {
		return nil, note{}, errors.New("the token lacks the scope " + writeScope)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.notes = append(b.notes, added.Text)
	return nil, added, nil
}
