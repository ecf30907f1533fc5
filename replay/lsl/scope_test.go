package lsl

import (
	"crypto/rand"
	"errors"
	mathrand "math/rand/v2"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ospdim/ospdim/internal/option"
)

var firstScope, scopesMade = mathrand.Uint32N(600), atomic.Uint32{}

// privateScope keeps a test's streams and ports apart from those of every other test.
func privateScope() Scope {
	base := uint16(20000 + 17*((firstScope+scopesMade.Add(1))%600))
	return Scope{Session: rand.Text(), ports: ports{multicast: base, base: base + 1, count: 16}}
}

func publishIn(t testing.TB, scope Scope, info Info) *Outlet {
	t.Helper()
	o, err := scope.NewOutlet(info)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(o.close)
	return o
}

func TestAConfigurationAsPeopleSaveIt(t *testing.T) {
	const clean = "[ports]\nBasePort = 17000\nPortRange = 8\n[lab]\nKnownPeers = {127.0.0.2, 127.0.0.3}\nSessionID = room 2\n"
	want := Scope{Session: "room 2", file: "f", peers: []netip.Addr{netip.MustParseAddr("127.0.0.2"), netip.MustParseAddr("127.0.0.3")}, ports: ports{base: 17000, count: 8}}
	for _, saved := range []string{
		clean, "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n\r\n"), "; ours\n# too\n" + strings.ToLower(clean),
		"\xff\xfe" + strings.Join(strings.Split(clean, ""), "\x00") + "\x00", strings.Replace(clean, "}", "} ; the EEG", 1),
	} {
		if got, warnings, err := readConfig(t.Context(), "f", strings.NewReader(saved)); err != nil || warnings != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v, %v, %v", saved, got, warnings, err)
		}
	}
	for saved, cause := range map[string]string{
		"SessionID = a": "[lab]", "[lab]\nSessionID = a\nSessionID = b": "line 3", "[lab]\nSessionID a": "line 2", "[ports]\nPortRange = 9999": "PortRange",
	} {
		if _, _, err := readConfig(t.Context(), "f", strings.NewReader(saved)); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v", saved, err)
		}
	}
}

func TestTheConfigurationIsFoundWhereLiblslLooks(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("HOME", dir)
	t.Setenv("LSLAPICFG", "named.cfg")
	for _, path := range []string{"lsl_api/lsl_api.cfg", "lsl_api.cfg", "named.cfg"} { // each outranks the last
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte("[lab]\nSessionID="+path), 0o600)); err != nil {
			t.Fatal(err)
		}
		if s, warnings, err := Configured(t.Context()); err != nil || s.Session != path || (warnings == nil) != (path == "named.cfg") {
			t.Errorf("%s: %+v, %v, %v", path, s, warnings, err)
		}
	}
}

func TestAnotherSessionIsNamedButNotTaken(t *testing.T) {
	t.Parallel()
	theirs := privateScope()
	publishIn(t, theirs, Info{Name: "amp", Format: "float32", Channels: make([]Channel, 1)})
	if streams, err := List(testContext(t), theirs); len(streams) != 1 {
		t.Errorf("in its own session: %v, %v", streams, err)
	}
	ours := theirs
	ours.Session = "ours"
	if streams, err := List(testContext(t), ours); len(streams) != 0 || !errors.Is(err, ErrNotFound) || !strings.Contains(err.Error(), "SessionID") {
		t.Errorf("in another: %v, %v", streams, err)
	}
}

func TestAdviceLeavesOutWhatWasTried(t *testing.T) {
	for _, c := range []struct {
		scope     Scope
		host, lan bool
	}{{Scope{}, true, true}, {Scope{LAN: true}, true, false}, {Scope{Hosts: []string{"localhost"}}, false, false}} {
		if got := option.Word(c.scope.advise(ErrNotFound, nil), option.Flag); strings.Contains(got, "--host") != c.host || strings.Contains(got, "--lan") != c.lan {
			t.Errorf("%+v: %s", c.scope, got)
		}
	}
}

// A second loopback address stands in for another machine, and for a sender's
// wildcard socket on a system that would let 127.0.0.1 be bound beside it.
func TestKnownPeersAreAskedAndATakenPortIsLeftAlone(t *testing.T) {
	t.Parallel()
	scope := privateScope()
	scope.peers = []netip.Addr{netip.MustParseAddr("127.0.0.2")}
	taken := scope.ports.service(scope.peers[0])[0]
	peer, err := net.ListenUDP("udp4", net.UDPAddrFromAddrPort(taken))
	if err != nil {
		t.Skip("this system has no second loopback address:", err)
	}
	defer peer.Close()
	if o := publishIn(t, scope, Info{Name: "ours", Format: "int8", Channels: make([]Channel, 1)}); o.info.service.Port() == taken.Port() {
		t.Errorf("the outlet took port %d too", taken.Port())
	}
	ctx := testContext(t)
	deadline, _ := ctx.Deadline()
	go func() { _, _ = Discover(ctx, scope) }()
	packet := make([]byte, 256)
	_ = peer.SetDeadline(deadline)
	if n, err := peer.Read(packet); !strings.HasPrefix(string(packet[:n]), "LSL:shortinfo") {
		t.Errorf("the peer got %q, %v", packet[:n], err)
	}
}
