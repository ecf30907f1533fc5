package lsl

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"
	"strings"
	"time"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
)

const (
	maxStreams = 256 // that one search keeps
	searchTime = 500 * time.Millisecond
)

// ErrNotFound is wrapped by the error for a stream that may yet appear.
var ErrNotFound = errors.New("no stream found")

// Discover returns the streams of the scope's session that answer within half a second, by name.
func Discover(ctx context.Context, scope Scope) ([]Info, error) {
	streams, err := scope.search(ctx)
	return filter(streams, scope.holds), err
}

// List is Discover, but with no stream to return it gives an error that says what to try.
func List(ctx context.Context, scope Scope) ([]Info, error) {
	all, err := scope.search(ctx)
	streams := filter(all, scope.holds)
	if err == nil && len(streams) == 0 {
		err = scope.advise(ErrNotFound, all)
	}
	return streams, err
}

func (s Scope) holds(stream Info) bool {
	return s.Session == "" || s.Session == cmp.Or(stream.session, defaultSession)
}

// advise adds to an error what has not been tried yet, given the streams of every session.
func (s Scope) advise(err error, all []Info) error {
	if i := slices.IndexFunc(all, func(i Info) bool { return !s.holds(i) }); i >= 0 {
		return fmt.Errorf("%w; %q is in the LSL session %q, not in %q; if it is yours, give its SessionID under [lab] in %s",
			err, all[i].Name, all[i].session, s.Session, cmp.Or(s.file, "a file lsl_api.cfg in this folder"))
	}
	if i := slices.IndexFunc(all, func(i Info) bool { return i.Rate == 0 && len(i.Channels) > 1 && strings.EqualFold(i.Type, "EEG") }); i >= 0 {
		return fmt.Errorf("%w; if %q is the EEG, have its sender state the sampling rate (nominal_srate)", err, all[i].Name)
	}
	const firewall = "check that its machine's firewall lets LSL through"
	switch {
	case len(s.Hosts) > 0:
		return fmt.Errorf("%w; start the sender on %s, and %s", err, plain.List(s.Hosts), firewall)
	case s.LAN:
		return option.Errorf("%w; start the sender and %s, or name that machine with %v", err, firewall, option.Name("host"))
	}
	return option.Errorf("%w; start the sender, or if it is on another machine give its name with %v, or use %v", err, option.Name("host"), option.Name("lan"))
}

// search returns the streams of every session.
func (s Scope) search(ctx context.Context) ([]Info, error) {
	targets, err := s.targets(ctx)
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
