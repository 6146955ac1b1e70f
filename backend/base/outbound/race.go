package outbound

import (
	"context"
	"net"
	"net/netip"
	"time"
)

const (
	headStart   = 250 * time.Millisecond // of each address over the next (RFC 8305 section 5)
	dialTimeout = 5 * time.Second
)

// race returns the first connection to any of the addresses, so that one which never answers does not use up the time.
func (n Network) race(
	ctx context.Context, network string, addresses []netip.Addr, port string,
) (_ net.Conn, failure error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	type attempt struct {
		connection net.Conn
		err        error
	}
	attempts, over := make(chan attempt), make(chan struct{})
	defer close(over)
	try := func(address netip.Addr) {
		connection, err := n.Dial(ctx, network, net.JoinHostPort(address.String(), port))
		select {
		case attempts <- attempt{connection, err}:
		case <-over:
			if err == nil {
				_ = connection.Close() // it came second, and nothing was sent on it
			}
		}
	}
	waiting := alternateFamilies(addresses)
	for failed := 0; failed < len(addresses); {
		var nextTurn <-chan time.Time
		if len(waiting) > 0 {
			go try(waiting[0])
			waiting, nextTurn = waiting[1:], time.After(headStart)
		}
		select {
		case <-nextTurn:
		case ended := <-attempts:
			if ended.err == nil {
				return ended.connection, nil
			}
			failed, failure = failed+1, ended.err
		}
	}
	return nil, failure
}

// alternateFamilies takes IPv4 and IPv6 in turn, since it is usually a whole family that is broken.
func alternateFamilies(addresses []netip.Addr) (ordered []netip.Addr) {
	var preferred, others []netip.Addr
	for _, address := range addresses {
		if address.Is4() == addresses[0].Is4() {
			preferred = append(preferred, address)
		} else {
			others = append(others, address)
		}
	}
	for i := range addresses {
		if i < len(preferred) {
			ordered = append(ordered, preferred[i])
		}
		if i < len(others) {
			ordered = append(ordered, others[i])
		}
	}
	return ordered
}
