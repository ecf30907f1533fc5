package lsl

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"syscall"
)

// listenShared returns sockets on the port that all outlets share. Without them
// an outlet is still found through its service port, so failures are passed over.
func (s Scope) listenShared() (conns []*net.UDPConn) {
	if s.LAN {
		interfaces, _ := net.Interfaces()
		for _, i := range interfaces {
			if i.Flags&net.FlagUp == 0 || i.Flags&net.FlagMulticast == 0 {
				continue
			}
			if conn, err := net.ListenMulticastUDP("udp4", &i, net.UDPAddrFromAddrPort(s.ports.shared(siteGroup))); err == nil {
				conns = append(conns, conn)
			}
		}
	}
	config := net.ListenConfig{Control: func(_, _ string, c syscall.RawConn) error {
		return c.Control(func(socket uintptr) { _ = shareAddress(socket) })
	}}
	if conn, err := config.ListenPacket(context.Background(), "udp4", s.ports.shared(loopback).String()); err == nil {
		conns = append(conns, conn.(*net.UDPConn))
	}
	return conns
}

// answer replies to searches and clock probes until the outlet closes.
func (o *Outlet) answer(conn *net.UDPConn, shared bool) {
	for packet := make([]byte, 8192); o.ctx.Err() == nil; {
		n, from, err := conn.ReadFromUDPAddrPort(packet)
		received := Now()
		lines := strings.Split(string(packet[:max(n, 0)]), "\n")
		if err != nil || len(lines) < 2 {
			continue
		}
		send := func(to netip.AddrPort, reply []byte) { _, _ = conn.WriteToUDPAddrPort(reply, to) } // the peer asks again
		switch strings.TrimSpace(lines[0]) {
		case "LSL:timedata":
			var wave int32
			var sent float64
			if _, err := fmt.Sscan(lines[1], &wave, &sent); err == nil && !shared {
				send(from, fmt.Appendf(nil, " %d %.16g %.16g %.16g", wave, sent, received, Now()))
			}
		case "LSL:shortinfo":
			var port uint16
			var id string
			if _, err := fmt.Sscan(strings.Join(lines[2:], " "), &port, &id); err != nil {
				continue
			}
			if o.tree.matches(lines[1]) {
				send(netip.AddrPortFrom(from.Addr(), port), fmt.Appendf(nil, "%s\r\n%s", id, o.info.encode(false)))
			}
			// A search sent to the shared port on loopback reaches one outlet only, and
			// would hide the others. They reply to the port that it names, so pass it on.
			if shared && from.Addr().IsLoopback() {
				for _, other := range o.ports.service(loopback) {
					send(other, packet[:n])
				}
			}
		}
	}
}
