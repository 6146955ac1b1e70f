package main

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"sync"
	"time"

	"tailscale.com/derp/derpserver"
	"tailscale.com/net/stunserver"
	"tailscale.com/tailcfg"
	"tailscale.com/tstest/integration/testcontrol"
	"tailscale.com/types/key"
	"tailscale.com/types/logger"
)

const (
	domain     = "tailnet.test"
	assentName = "assent." + domain
)

// control is Tailscale's test control server, with the pages that it lacks: a sign-in and an administrator's switches.
type control struct {
	*testcontrol.Server

	mu       sync.Mutex
	signedIn key.NodePublic // Assent's, as of its last request for the network map
	seen     observations
}

// observations is what GET /admin/seen answers with.
type observations struct {
	SignIns       int      `json:"sign_ins"`      // visits to a sign-in link
	Registrations int      `json:"registrations"` // which signing out is one of
	RefusesLogs   bool     `json:"refuses_logs"`  // as Assent's node describes itself
	OffersFunnel  bool     `json:"offers_funnel"` // the same
	Strays        []string `json:"strays"`        // hosts that were asked for through the proxy to the internet
}

// startControl starts a tailnet as a new one is: it has neither HTTPS
// certificates nor Funnel. It also approves each machine.
func startControl() (*control, error) {
	relays, err := startRelay()
	if err != nil {
		return nil, err
	}
	c := &control{seen: observations{Strays: []string{}}}
	c.Server = &testcontrol.Server{
		Logf: logger.Discard, DERPMap: relays, MagicDNSDomain: domain, AllOnline: true,
		RequireAuth: true, RequireMachineAuth: true, DefaultNodeCapabilities: &tailcfg.NodeCapMap{},
		HoldMapRequest: c.noteMapRequest, MaybeRateLimitRegister: c.noteRegistration,
	}
	routes := http.NewServeMux()
	routes.Handle("/key", c.Server)
	routes.Handle("/ts2021", c.Server)
	routes.HandleFunc("GET /auth/{id}", c.signIn)
	routes.HandleFunc("POST /admin/{change}", c.administer)
	routes.HandleFunc("GET /admin/seen", c.showSeen)
	c.HTTPTestServer = httptest.NewServer(routes)
	return c, nil
}

// startRelay does what Tailscale's RunDERPAndSTUN does, whose package cannot
// be built without features that tags.txt omits.
func startRelay() (*tailcfg.DERPMap, error) {
	relay := httptest.NewUnstartedServer(derpserver.Handler(derpserver.New(key.NewNode(), logger.Discard)))
	relay.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){}
	relay.StartTLS()
	stun := stunserver.New(context.Background())
	if err := stun.Listen("127.0.0.1:0"); err != nil {
		return nil, err
	}
	go func() { _ = stun.Serve() }() // until the process ends
	node := &tailcfg.DERPNode{
		Name: "relay", RegionID: 1, HostName: "127.0.0.1", IPv4: "127.0.0.1", IPv6: "none", STUNTestIP: "127.0.0.1",
		DERPPort: relay.Listener.Addr().(*net.TCPAddr).Port, STUNPort: stun.LocalAddr().(*net.UDPAddr).Port,
		InsecureForTests: true,
	}
	region := &tailcfg.DERPRegion{RegionID: 1, RegionCode: "test", Nodes: []*tailcfg.DERPNode{node}}
	return &tailcfg.DERPMap{Regions: map[int]*tailcfg.DERPRegion{1: region}}, nil
}

func (c *control) note(change func(*observations)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change(&c.seen)
}

func (c *control) noteMapRequest(request *tailcfg.MapRequest) (done func()) {
	if request.Hostinfo != nil && request.Hostinfo.Hostname != phoneHostname {
		c.note(func(seen *observations) {
			c.signedIn = request.NodeKey
			seen.RefusesLogs, seen.OffersFunnel = request.Hostinfo.NoLogsNoSupport, request.Hostinfo.IngressEnabled
		})
	}
	return nil
}

func (c *control) noteRegistration() (reject bool, retryAfter, message string) {
	c.note(func(seen *observations) { seen.Registrations++ })
	return false, "", ""
}

// noteStray is a proxy that leads nowhere.
func (c *control) noteStray(w http.ResponseWriter, r *http.Request) {
	c.note(func(seen *observations) { seen.Strays = append(seen.Strays, r.Host) })
	http.Error(w, "there is no internet here", http.StatusBadGateway)
}

func (c *control) showSeen(w http.ResponseWriter, _ *http.Request) {
	c.note(func(seen *observations) { _ = json.NewEncoder(w).Encode(seen) })
}

func (c *control) signIn(w http.ResponseWriter, r *http.Request) {
	c.renewReplacementKey()
	if !c.CompleteAuth(r.URL.Path) {
		http.NotFound(w, r)
		return
	}
	c.note(func(seen *observations) { seen.SignIns++ })
	_, _ = w.Write([]byte("Signed in."))
}

// renewReplacementKey does what a real control server does. The test server has a new key inherit the old one's expiry.
func (c *control) renewReplacementKey() {
	old := c.assent()
	for _, node := range c.AllNodes() {
		if old != nil && node.ID == old.ID && node.Key != old.Key {
			node.KeyExpiry = time.Time{}
			c.UpdateNode(node)
		}
	}
}

// assent returns Assent's node, or nil if it has not signed in.
func (c *control) assent() *tailcfg.Node {
	c.mu.Lock()
	signedIn := c.signedIn
	c.mu.Unlock()
	return c.Node(signedIn)
}

func (c *control) administer(w http.ResponseWriter, r *http.Request) {
	node := c.assent()
	if node == nil {
		http.Error(w, "Assent has not signed in", http.StatusConflict)
		return
	}
	switch r.PathValue("change") {
	case "approve":
		node.MachineAuthorized = true
		c.UpdateNode(node)
	case "enable-https":
		c.DNSConfig = &tailcfg.DNSConfig{Proxied: true} // with MagicDNS, this server offers certificates
		c.UpdateNode(node)
	case "enable-funnel":
		c.SetNodeCapMap(node.Key, tailcfg.NodeCapMap{
			tailcfg.CapabilityHTTPS: nil, tailcfg.NodeAttrFunnel: nil, tailcfg.CapabilityFunnelPorts + "?ports=443": nil,
		})
	case "expire":
		node.KeyExpiry = time.Now().Add(-time.Minute)
		c.UpdateNode(node)
	default:
		http.NotFound(w, r)
	}
}
