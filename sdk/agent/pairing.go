package agent

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"time"

	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/internal/remote"
	"github.com/assent/assent/sdk/wire"
)

// pairing is what a program keeps about one server. Read and write it only under home.lock.
type pairing struct {
	Issuer   string          `json:"issuer"`
	Program  string          `json:"program"`
	Key      jose.PrivateKey `json:"client_key"`
	ClientID string          `json:"client_id,omitempty"`
	// The rest is set once the owner has approved.
	ServerKeys         jose.KeySet `json:"server_keys,omitempty"`
	Subject            string      `json:"subject,omitempty"`
	RefreshToken       string      `json:"refresh_token,omitempty"`
	BootstrapToken     string      `json:"bootstrap_token,omitempty"`
	BootstrapExpiresAt time.Time   `json:"bootstrap_expires_at,omitzero"`
	// DeniedAt lets processes that waited for a pairing share its denial, and not each prompt again.
	DeniedAt time.Time `json:"denied_at,omitzero"`
}

// lockedPairing is a pairing and its client, for as long as the caller holds home.lock. Only then may it be changed.
type lockedPairing struct {
	pairingNeed
	home   home
	stored pairing
	client *client
	// mustPair means that the stored login is good, and still not enough.
	mustPair bool
}

// pairingNeed says what the caller needs of a pairing, and whether the owner may be prompted for it.
type pairingNeed struct {
	started   time.Time // when the caller began to wait
	mayPrompt bool
	mustRenew bool // to find out whether the server still takes the pairing
	request   Request
}

func (a *Agent) loadPairing(found remote.Directory, need pairingNeed) (*lockedPairing, error) {
	p := &lockedPairing{
		home: a.home, pairingNeed: need, stored: pairing{Issuer: a.server.Issuer, Program: a.config.Program},
	}
	err := load(a.home.pairingPath(), &p.stored)
	if err == nil && p.stored.Key.Signer() == nil {
		p.stored.Key, err = jose.Generate(jose.EdDSA)
	}
	if err != nil {
		return nil, err
	}
	p.client = &client{config: a.config, server: a.server, directory: found, id: p.stored.ClientID, key: p.stored.Key}
	if p.client.pinned, err = newPin(a.server, found.Keys, endorsement.Current(p.stored.ServerKeys), a.config.ServerKey); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *lockedPairing) isPinned() bool { return len(p.stored.ServerKeys) > 0 }

func (p *lockedPairing) save() error { return save(p.home.pairingPath(), p.stored) }

// saveRotation stores the server's new keys after a rotation. From then on, the old key counts for no approval.
func (p *lockedPairing) saveRotation() error {
	trusted := p.client.pinned.get()
	if !p.isPinned() || trusted.Current == endorsement.Current(p.stored.ServerKeys) {
		return nil
	}
	p.stored.ServerKeys = trusted.Signing()
	return p.save()
}

func (p *lockedPairing) hasBootstrap() bool {
	return time.Until(p.stored.BootstrapExpiresAt) > 10*time.Second
}

// renewBootstrap gets a bootstrap token, and pairs first if it has to.
func (p *lockedPairing) renewBootstrap(ctx context.Context) error {
	login, err := p.login(ctx)
	if err != nil {
		return err
	}
	p.stored.ClientID, p.stored.ServerKeys = p.client.id, p.client.pinned.get().Signing()
	p.stored.Subject, p.stored.RefreshToken = login.claims.Subject, login.RefreshToken
	if err := p.save(); err != nil {
		return err
	}
	bootstrap, err := p.client.exchange(ctx, login.AccessToken, p.stored.Issuer, wire.BootstrapScopes()...)
	if err != nil {
		return err
	}
	p.stored.BootstrapToken, p.stored.BootstrapExpiresAt = bootstrap.AccessToken, bootstrap.claims.Expiry.Time()
	return p.save()
}

func (p *lockedPairing) login(ctx context.Context) (verifiedTokens, error) {
	if p.stored.RefreshToken != "" && !p.mustPair {
		// An older server ends the pairing if a rotated token is not saved. So find
		// out first whether it can be, and wait for it.
		if err := p.save(); err != nil {
			return verifiedTokens{}, err
		}
		graceCtx, cancel := withGracePeriod(ctx)
		defer cancel()
		login, err := p.client.token(graceCtx, http.Header{}, url.Values{
			"grant_type": {wire.GrantRefreshToken}, "refresh_token": {p.stored.RefreshToken},
		})
		if !refusedWith(err, wire.InvalidGrant, wire.InvalidClient) {
			return login, classify(err)
		}
	}
	if !p.mayPrompt {
		return verifiedTokens{}, fmt.Errorf("%w with %s", ErrNotPaired, p.stored.Issuer)
	}
	declined := fmt.Errorf("%w: the owner declined to pair with %s", ErrDenied, p.stored.Program)
	deniedWhileWaiting := p.stored.DeniedAt.After(p.started) && p.stored.DeniedAt.Before(time.Now())
	if deniedWhileWaiting {
		return verifiedTokens{}, declined
	}
	if err := p.request.checkTypes(p.client.directory.OAuth.AuthorizationDetailsTypes); err != nil {
		return verifiedTokens{}, err
	}
	code := secret.Code(1)
	opened, err := p.openPairing(ctx, code)
	if err != nil {
		return verifiedTokens{}, err
	}
	defer p.home.announcePairing()()
	login, err := p.client.await(ctx, opened, Wait{Pairing: true, PairingCode: code})
	if errors.Is(err, ErrDenied) {
		p.stored.DeniedAt = time.Now()
		if note := Note(err); note != "" {
			declined = fmt.Errorf("%w: %w", declined, &wire.Error{Code: wire.AccessDenied, Note: note})
		}
		return verifiedTokens{}, errors.Join(declined, p.save())
	}
	return login, err
}

// openPairing asks the owner, by plain CIBA, to let this program in.
func (p *lockedPairing) openPairing(ctx context.Context, code string) (opened wire.BackchannelResponse, err error) {
	request := backchannelRequest{
		Scope:          wire.ScopeOpenID + " " + wire.ScopeOfflineAccess, // so that a logout does not unpair
		BindingMessage: fmt.Sprintf("Pair %s on %s? Its code is %s.", p.stored.Program, hostName(), code),
	}
	if p.client.id != "" {
		opened, err = p.client.open(ctx, request, http.Header{})
	}
	if p.client.id == "" || refusedWith(err, wire.InvalidClient) {
		if err := p.register(ctx); err != nil {
			return opened, err
		}
		opened, err = p.client.open(ctx, request, http.Header{})
	}
	return opened, err
}

func (p *lockedPairing) register(ctx context.Context) error {
	jwks, err := jose.KeySet{p.stored.Key.Public()}.Publish()
	if err != nil {
		return err
	}
	var registered wire.ClientRegistration
	if err := p.client.server.PostJSON(ctx, p.client.directory.OAuth.RegistrationEndpoint, http.Header{}, wire.ClientMetadata{
		Name: p.stored.Program, GrantTypes: []string{wire.GrantCIBA, wire.GrantRefreshToken, wire.GrantTokenExchange},
		AuthMethod: wire.AuthPrivateKeyJWT, JWKS: jwks, RequireDPoP: true,
		DeliveryMode: "poll", RequestAlgorithm: jose.EdDSA, IDTokenAlgorithm: jose.EdDSA,
	}, &registered); err != nil {
		return err
	}
	p.client.id = registered.ClientID
	if p.isPinned() {
		// Anyone can say invalid_client. The stored pairing stands until the pinned keys sign a new one.
		return nil
	}
	p.stored.ClientID = registered.ClientID
	return p.save()
}

func hostName() string {
	name, err := os.Hostname()
	if err != nil || name == "" {
		return "this computer"
	}
	return visible.Excerpt(visible.Text(name), 64)
}

// Pair does now what the first Ask would do before it asks: it pairs, which takes the owner's approval,
// and registers the host and a session. With a pairing that the server still takes, it does not prompt.
func (a *Agent) Pair(ctx context.Context) error {
	_, err := a.currentSession(ctx, nil, Request{})
	return expiredIfDone(ctx, err)
}

// Unpair forgets the server, its pinned keys and the host key, so that the next
// Ask pairs afresh. It reports whether there was a pairing, and does not call the server.
func (a *Agent) Unpair(ctx context.Context) (bool, error) {
	unlock, err := a.home.lock(ctx, func() {})
	if err != nil {
		return false, err
	}
	defer unlock()
	if err := a.UnpinOwner(); err != nil {
		return false, err
	}
	var stored pairing
	if load(a.home.pairingPath(), &stored) == nil { // a damaged pairing is deleted all the same
		if err := os.Remove(a.home.hostPath(stored)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return false, err
		}
	}
	err = os.Remove(a.home.pairingPath())
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}
