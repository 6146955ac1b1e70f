package phones

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/assent/assent/backend/base/outbound"
)

const (
	tailscaleControl = "https://controlplane.tailscale.com"
	tailscaleConsole = "https://login.tailscale.com"
)

// TailnetNode is the host program's machine on the owner's tailnet. Its calls never overlap.
type TailnetNode interface {
	// Check says why the node cannot be started, if it cannot.
	Check() error
	// Serve serves handler until ctx ends, and reports each change of status. The node stays signed in.
	Serve(ctx context.Context, choice TailnetChoice, handler http.Handler, report func(TailnetStatus))
	// SignOut leaves the node with no key to the tailnet. An error means that the control server was not told.
	SignOut(ctx context.Context, choice TailnetChoice) error
}

// Reach says who can open an address on a tailnet.
type Reach string

// The reaches. The empty one is nobody's.
const (
	WithinTailnet Reach = "tailnet"
	ThroughFunnel Reach = "funnel"
)

// TailnetChoice is the owner's setting. The zero value is off.
type TailnetChoice struct {
	Reach      Reach  `json:"reach"`
	ControlURL string `json:"control_url"` // empty for Tailscale's own
}

func (c TailnetChoice) isOn() bool { return c.Reach != "" }

// UsesFunnel reports whether the whole internet is to be served.
func (c TailnetChoice) UsesFunnel() bool { return c.Reach == ThroughFunnel }

// Control returns the URL of the control server.
func (c TailnetChoice) Control() string { return cmp.Or(c.ControlURL, tailscaleControl) }

// checked returns the choice as it is stored, or what is wrong with it.
func (c TailnetChoice) checked() (TailnetChoice, error) {
	if !c.isOn() {
		return TailnetChoice{}, nil
	}
	if c.Reach != WithinTailnet && c.Reach != ThroughFunnel {
		return c, fmt.Errorf("reach must be %q, %q or empty", WithinTailnet, ThroughFunnel)
	}
	if c.ControlURL == "" {
		return c, nil
	}
	address, err := outbound.ParseURL(c.ControlURL)
	if err != nil {
		return c, fmt.Errorf("the control server's URL %w", err)
	}
	c.ControlURL = strings.TrimSuffix(c.ControlURL, "/")
	if c.ControlURL != address.Scheme+"://"+address.Host {
		return c, errors.New("the control server's URL must have no path, such as https://control.example.com")
	}
	return c, nil
}

// describe returns the choice in words for the log.
func (c TailnetChoice) describe() string {
	words := map[Reach]string{
		"": "Tailscale is off", WithinTailnet: "Within the tailnet", ThroughFunnel: "Through Tailscale Funnel",
	}[c.Reach]
	if c.ControlURL != "" {
		words += ", with the control server " + c.ControlURL
	}
	return words
}

// TailnetState says how far the node has come. The program assent-tailnet reports most of them, by these names.
type TailnetState string

// The states. From Connecting to Ready, they are in the order in which a new node meets them.
const (
	Off           TailnetState = "off"
	Connecting    TailnetState = "connecting"
	NeedsSignIn   TailnetState = "needs_sign_in"
	NeedsApproval TailnetState = "needs_approval" // by the tailnet's administrator
	NeedsHTTPS    TailnetState = "needs_https"
	Certifying    TailnetState = "certifying"
	NeedsFunnel   TailnetState = "needs_funnel" // and is served within the tailnet meanwhile
	Ready         TailnetState = "ready"
	Expired       TailnetState = "expired" // its key, which a new sign-in replaces
	Failed        TailnetState = "failed"
	SigningOut    TailnetState = "signing_out"
	Unavailable   TailnetState = "unavailable" // on a dev server, or where flags have fixed the public URL
)

// consolePages has the page of Tailscale's admin console on which the owner mends a state.
var consolePages = map[TailnetState]string{
	NeedsApproval: "/admin/machines", NeedsHTTPS: "/admin/dns", NeedsFunnel: "/admin/acls",
}

// TailnetStatus is what a node says of itself.
type TailnetStatus struct {
	State   TailnetState `json:"state"`
	URL     string       `json:"url,omitempty"`  // set while it is being served
	Link    string       `json:"link,omitempty"` // where the owner takes the next step
	Problem string       `json:"problem,omitempty"`
}

// linked returns the status with a link that is safe to open. A sign-in link is the control server's own text.
func (s TailnetStatus) linked(choice TailnetChoice) (TailnetStatus, error) {
	if page, ok := consolePages[s.State]; ok {
		s.Link = cmp.Or(choice.ControlURL, tailscaleConsole) + page
	}
	if s.Link == "" {
		return s, nil
	}
	if _, err := outbound.ParseURL(s.Link); err != nil {
		return s, fmt.Errorf("the sign-in link %w", err)
	}
	return s, nil
}
