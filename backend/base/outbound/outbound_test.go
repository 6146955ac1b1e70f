package outbound

import (
	"context"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"testing"
)

// dialsFor returns what a client would dial for a URL whose host resolves to ip. Nothing is resolved or dialled for real.
func dialsFor(t *testing.T, client func(Network) *http.Client, address, ip string) (dialled []string) {
	network := Network{
		Resolve: func(context.Context, string, string) ([]netip.Addr, error) {
			return []netip.Addr{netip.MustParseAddr(ip)}, nil
		},
		Dial: func(_ context.Context, _, target string) (net.Conn, error) {
			dialled = append(dialled, target)
			return nil, errors.New("only noted")
		},
	}
	if response, err := client(network).Get(address); err == nil {
		t.Errorf("%s answered: %v", address, response.Body.Close())
	}
	return dialled
}

var nonPublic = []string{
	"127.0.0.1", "::1", "0.0.0.0", "10.0.0.1", "172.16.0.1", "192.168.0.1", "169.254.0.1", "100.64.0.1", "224.0.0.1",
	"fd00::1", "fe80::1", "::ffff:10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::",
}

func TestCallbackDialsOnlyVettedAddresses(t *testing.T) {
	for _, ip := range nonPublic {
		if dialled := dialsFor(t, Network.CallbackClient, "https://client.example/", ip); dialled != nil {
			t.Errorf("a name that resolves to %s was dialled", ip)
		}
	}
	for _, test := range []struct {
		address, ip string
		want        []string
	}{
		{"https://client.example/", "203.0.113.7", []string{"203.0.113.7:443"}},
		{"http://localhost:3000/", "127.0.0.1", []string{"127.0.0.1:3000"}},
		{"http://localhost:3000/", "203.0.113.7", nil},
	} {
		t.Run(test.address+" at "+test.ip, func(t *testing.T) {
			if dialled := dialsFor(t, Network.CallbackClient, test.address, test.ip); !slices.Equal(dialled, test.want) {
				t.Errorf("%+v: dialled %v", test, dialled)
			}
		})
	}
}

func TestKeysClientDialsOnlyPublicHTTPS(t *testing.T) {
	for _, ip := range nonPublic {
		for _, address := range []string{"https://issuer.example/", "https://localhost/"} {
			if dialled := dialsFor(t, Network.KeysClient, address, ip); dialled != nil {
				t.Errorf("%s at %s was dialled", address, ip)
			}
		}
	}
	if dialled := dialsFor(t, Network.KeysClient, "http://issuer.example/", "203.0.113.7"); dialled != nil {
		t.Error("plain HTTP was dialled")
	}
}
