package lsl

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"time"

	"github.com/ospdim/ospdim/internal/option"
)

const (
	sharedPort          = 16571
	firstPort, lastPort = 16572, 16603
	maxStreams          = 256 // that one search keeps
	searchTime          = 500 * time.Millisecond
)

var (
	loopback  = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	siteGroup = netip.MustParseAddr("239.255.172.215")
)

// Scope says where streams are looked for. The zero value is this machine alone.
type Scope struct {
	Hosts []string
	LAN   bool // by broadcast and multicast
}

// servicePorts returns the service ports of a host. A packet sent to the shared
// port would reach only one of its outlets.
func servicePorts(host netip.Addr) (list []netip.AddrPort) {
	for port := uint16(firstPort); port <= lastPort; port++ {
		list = append(list, netip.AddrPortFrom(host, port))
	}
	return list
}

func (s Scope) targets(ctx context.Context) ([]netip.AddrPort, error) {
	hosts := []netip.Addr{loopback}
	for _, name := range s.Hosts {
		found, err := net.DefaultResolver.LookupNetIP(ctx, "ip4", name)
		if err != nil {
			return nil, option.Errorf("%v has no IPv4 address: %w", option.Try("host", name), err)
		}
		hosts = append(hosts, found[0].Unmap())
	}
	var list []netip.AddrPort
	for _, host := range hosts {
		list = append(append(list, servicePorts(host)...), netip.AddrPortFrom(host, sharedPort))
	}
	if s.LAN {
		for _, group := range lanAddresses() {
			list = append(list, netip.AddrPortFrom(group, sharedPort))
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

// Discover returns the streams that answer within half a second, by name.
func Discover(ctx context.Context, scope Scope) ([]Info, error) {
	targets, err := scope.targets(ctx)
	if err != nil {
		return nil, err
	}
	local := loopback
	if slices.ContainsFunc(targets, func(t netip.AddrPort) bool { return !t.Addr().IsLoopback() }) {
		local = netip.IPv4Unspecified()
	}
	conn, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(netip.AddrPortFrom(local, 0)))
	if err != nil {
		return nil, fmt.Errorf("cannot look for streams: %w", err)
	}
	wave, cancel := context.WithTimeout(ctx, searchTime)
	defer cancel()
	context.AfterFunc(wave, func() { conn.Close() })

	id := rand.Text()
	query := fmt.Appendf(nil, "LSL:shortinfo\r\n\r\n%d %s\r\n", conn.LocalAddr().(*net.UDPAddr).Port, id)
	for _, target := range targets {
		_, _ = conn.WriteToUDPAddrPort(query, target) // most have no listener, or no route
	}
	found := map[string]Info{}
	for packet := make([]byte, 1<<16); wave.Err() == nil; {
		n, from, err := conn.ReadFromUDPAddrPort(packet)
		text, ours := bytes.CutPrefix(packet[:max(n, 0)], []byte(id+"\r\n"))
		if err != nil || !ours || len(found) >= maxStreams {
			continue
		}
		if info, err := parseInfo(text, from.Addr().Unmap()); err == nil && !found[info.uid].data.Addr().IsLoopback() {
			found[info.uid] = info
		}
	}
	return slices.SortedFunc(maps.Values(found), func(a, b Info) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.uid, b.uid))
	}), ctx.Err()
}
