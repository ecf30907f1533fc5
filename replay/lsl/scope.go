package lsl

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
)

const defaultSession = "default"

var (
	loopback  = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	siteGroup = netip.MustParseAddr("239.255.172.215")
)

// Scope says where streams are looked for and published. The zero value is this
// machine alone, on LSL's usual ports. Configured returns the scope of liblsl's programs.
type Scope struct {
	Hosts []string
	LAN   bool // by broadcast and multicast
	// Session keeps apart the experiments on one network. With none, streams of
	// every session are found, and outlets join liblsl's default one.
	Session string

	file  string       // the lsl_api.cfg that was read
	peers []netip.Addr // its KnownPeers
	ports ports
}

// ports are LSL's port numbers. Zeros stand for the usual ones.
type ports struct{ multicast, base, count uint16 }

// shared returns the port on which all of a host's outlets listen.
func (p ports) shared(host netip.Addr) netip.AddrPort {
	return netip.AddrPortFrom(host, cmp.Or(p.multicast, 16571))
}

// service returns the ports of which each of a host's outlets has one. A packet
// sent to the shared port would reach only one of them.
func (p ports) service(host netip.Addr) (list []netip.AddrPort) {
	first := int(cmp.Or(p.base, 16572))
	for port := first; port < min(first+int(cmp.Or(p.count, 32)), 1<<16); port++ {
		list = append(list, netip.AddrPortFrom(host, uint16(port)))
	}
	return list
}

func lookUp(ctx context.Context, name string) (netip.Addr, error) {
	found, err := net.DefaultResolver.LookupNetIP(ctx, "ip4", name)
	if err != nil {
		return netip.Addr{}, err
	}
	return found[0].Unmap(), nil
}

func (s Scope) targets(ctx context.Context) ([]netip.AddrPort, error) {
	hosts := append([]netip.Addr{loopback}, s.peers...)
	for _, name := range s.Hosts {
		host, err := lookUp(ctx, name)
		if err != nil {
			return nil, option.Errorf("%v has no IPv4 address: %w", option.Try("host", name), err)
		}
		hosts = append(hosts, host)
	}
	slices.SortFunc(hosts, netip.Addr.Compare)
	var list []netip.AddrPort
	for _, host := range slices.Compact(hosts) {
		list = append(append(list, s.ports.service(host)...), s.ports.shared(host))
	}
	if s.LAN {
		for _, group := range lanAddresses() {
			list = append(list, s.ports.shared(group))
		}
	}
	return list, nil
}

// lanAddresses returns liblsl's default groups, which leave by the default
// interface only, and the broadcast address of every interface.
func lanAddresses() []netip.Addr {
	list := []netip.Addr{siteGroup, netip.MustParseAddr("224.0.0.183"), netip.MustParseAddr("255.255.255.255")}
	addresses, _ := net.InterfaceAddrs() // without them, the groups remain
	for _, a := range addresses {
		if n, ok := a.(*net.IPNet); ok && n.IP.To4() != nil && !n.IP.IsLoopback() {
			broadcast := [4]byte(n.IP.To4())
			for i, m := range n.Mask[len(n.Mask)-4:] {
				broadcast[i] |= ^m
			}
			list = append(list, netip.AddrFrom4(broadcast))
		}
	}
	return list
}
