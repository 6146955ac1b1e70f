// Package resource guards a net/http server with Assent's access tokens.
//
//	guard, err := resource.New(resource.Config{Issuer: "http://localhost:7466", Resource: "https://shop.example"})
//	…
//	mux.Handle("GET "+guard.MetadataPath(), guard.Metadata())
//	mux.Handle("POST /orders", guard.Protect(orders, "cart:write"))
//
// The handler calls From to learn who acts for whom, and what was approved. It
// must compare Details with what it is about to do.
package resource

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/internal/enforcement"
	"github.com/assent/assent/sdk/internal/remote"
	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/wire"
)

// Config describes a resource server.
type Config struct {
	Issuer string // Assent's URL
	// Resource is this server's own URL, as clients reach it. Tokens must be for
	// it, and DPoP proofs are checked against its origin, whatever a proxy does to Host.
	Resource string
	// JWKS pins the issuer's keys. Without it, they are fetched at the first request. Either
	// way, the Guard takes other keys only when its own have endorsed them in a rotation.
	JWKS json.RawMessage
	// OwnerKeys is the owner's export of their passkeys. ProtectWithReceipt needs it.
	OwnerKeys json.RawMessage

	// ClientID and ClientSecret are this server's client in the owner's settings.
	// With the first, a token for that client is accepted too. With both, each
	// token is introspected, so that a revocation counts at once and not only at expiry.
	ClientID     string
	ClientSecret string

	// RequireActor refuses a token that names no actor.
	RequireActor bool
	// AuthorizeActor, if set, says whether the actor that presents a token may make a request for its user.
	AuthorizeActor func(r *http.Request, user string, actor wire.Actor) bool
	MaxChainDepth  int // zero for wire.MaxChainDepth

	// TrustDomain, and the keys that sign its workloads' identity tokens, are for ProtectTransaction.
	TrustDomain  string
	WorkloadJWKS json.RawMessage

	AllowBearer   bool // accept tokens that are bound to no key
	AllowScripted bool // accept the tokens of a dev server

	// For the metadata.
	Name         string
	Scopes       []string
	DetailsTypes []string
}

// Guard checks requests. It is safe for concurrent use.
type Guard struct {
	config       Config
	server       *remote.Server
	address      *url.URL
	keys         issuerKeys
	workloadKeys jose.KeySet
	owner        receipt.Keys
	proofs       replayCache
	receipts     replayCache

	mu        sync.Mutex
	directory *remote.Directory
}

// New checks the configuration. It does not call the issuer.
func New(config Config) (*Guard, error) {
	server, err := remote.New(config.Issuer)
	if err != nil {
		return nil, err
	}
	address, err := url.Parse(config.Resource)
	if err != nil || address.Host == "" || address.Fragment != "" || address.RawQuery != "" {
		return nil, fmt.Errorf("the resource must be a URL without a query or fragment, not %q", config.Resource)
	}
	if config.ClientSecret != "" && config.ClientID == "" {
		return nil, errors.New("ClientSecret needs ClientID")
	}
	guard := &Guard{config: config, server: server, address: address}
	if config.JWKS != nil {
		if err := guard.keys.pin(config.JWKS); err != nil {
			return nil, err
		}
	}
	if config.WorkloadJWKS != nil {
		if guard.workloadKeys, err = jose.ParseKeySetFor(config.WorkloadJWKS, "wit-svid"); err != nil {
			return nil, fmt.Errorf("WorkloadJWKS: %w", err)
		}
	}
	if config.OwnerKeys != nil {
		if guard.owner, err = receipt.ParseKeys(config.OwnerKeys); err != nil {
			return nil, fmt.Errorf("OwnerKeys: %w", err)
		}
	}
	return guard, nil
}

// Access is what a verified token says.
type Access struct {
	User  string // the owner, as this resource knows them; empty when a client acts for itself
	Actor string // the agent that acts for the owner; empty if none does
	// Chain lists the actors, ending in that one. Those before it are history, and have proven nothing.
	Chain  []wire.Actor
	Client string
	Scopes []string
	// Details are the approved authorization details. An agent's token has them only once it has been exchanged.
	Details []json.RawMessage
	// ApprovalID is the same for each token that carries these details. Act on it once.
	ApprovalID string
	Claims     wire.AccessToken
	// Transaction is set, in place of Claims, behind ProtectTransaction.
	Transaction *wire.TransactionToken
	// Receipt is what the passkey signed. It is set behind ProtectWithReceipt, where ApprovalID comes from it.
	Receipt *receipt.Approved
}

type accessKey struct{}

// From returns the Access of a request that Protect has let through, and nil for any other.
func From(ctx context.Context) *Access {
	access, _ := ctx.Value(accessKey{}).(*Access)
	return access
}

// Protect lets a request through only with a good token that has all the given scopes.
// It refuses a token that a policy binds; the package policy takes those.
func (g *Guard) Protect(next http.Handler, scopes ...string) http.Handler {
	return g.protect(g.check, next, scopes)
}

func (g *Guard) protect(
	check func(*http.Request, []string) (*Access, *refusal), next http.Handler, scopes []string,
) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		access, refused := check(r, scopes)
		if refused != nil {
			g.refuse(w, r, refused, scopes)
			return
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), accessKey{}, access)))
	})
}

// MetadataPath returns where to serve Metadata (RFC 9728 section 3.1).
func (g *Guard) MetadataPath() string {
	return wire.ResourceMetadataPath + strings.TrimSuffix(g.address.EscapedPath(), "/")
}

// Metadata serves the document that tells clients where to get a token.
func (g *Guard) Metadata() http.Handler {
	document := wire.ResourceMetadata{
		Resource: g.config.Resource, Name: g.config.Name, AuthorizationServers: []string{g.server.Issuer},
		Scopes: slices.Clone(g.config.Scopes), DetailsTypes: slices.Clone(g.config.DetailsTypes),
		BearerMethods: []string{"header"}, DPoPAlgorithms: jose.Algorithms(), RequireDPoP: !g.config.AllowBearer,
		RequireActor: g.config.RequireActor, AuthorizesActor: g.config.AuthorizeActor != nil,
		MaxChainDepth:      g.maxChainDepth(),
		RequireTransaction: g.config.TrustDomain != "",
	}
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		enforcement.WriteJSON(w, http.StatusOK, document)
	})
}

func (g *Guard) metadataURL() string { return g.origin() + g.MetadataPath() }

func (g *Guard) origin() string { return g.address.Scheme + "://" + g.address.Host }
