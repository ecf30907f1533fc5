package lsl

import (
	"fmt"
	"math"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/ospdim/ospdim/replay"
)

// timeService answers probes from a clock that is ahead of ours, and is slow to notice each.
func timeService(t *testing.T, ahead float64, slow time.Duration) netip.AddrPort {
	service, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { service.Close() })
	go func() {
		for packet := make([]byte, 256); ; {
			n, from, err := service.ReadFromUDPAddrPort(packet)
			if err != nil {
				return
			}
			time.Sleep(slow)
			now := Now() + ahead
			_, _ = service.WriteToUDPAddrPort(fmt.Appendf(nil, " %s %.16g %.16g", strings.Split(string(packet[:n]), "\r\n")[1], now, now), from)
		}
	}()
	return service.LocalAddr().(*net.UDPAddr).AddrPort()
}

func TestAMarkerIsPlacedByItsSendersClock(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		ahead, tolerance float64
		slow             time.Duration
	}{
		"another clock":                     {ahead: 5000.25, tolerance: 0.25},
		"another clock, on a busy machine":  {ahead: 5000.25, tolerance: 0.25, slow: 40 * time.Millisecond},
		"the same clock, on a busy machine": {slow: 40 * time.Millisecond},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cues := fakeSender(t, Info{Name: "cues", Type: "Markers", Format: "string", Channels: make([]Channel, 1), service: timeService(t, c.ahead, c.slow)},
				unchanged, greeting("string", 1)+string(appendSample(nil, "string", Sample{Stamp: 102 + c.ahead, Texts: []string{"left"}})))
			scope := privateScope()
			amp, ctx := amplifier(t, scope, "amp"), testContext(t)
			items, err := (&Source{Signal: amp.info, Markers: &cues, scope: scope}).Start(ctx, motorSpec(), 1)
			if err != nil {
				t.Fatal(err)
			}
			amp.AwaitConsumer(ctx)
			waves(amp, 100, 107)
			if item := next(ctx, t, items, func(i replay.Item) bool { return i.Cue != nil }); math.Abs(item.Time-2) > c.tolerance {
				t.Errorf("the cue is at %v s, want 2", item.Time)
			}
		})
	}
}

func TestTheMorePreciseReadingIsKept(t *testing.T) {
	sure := clockReading{offset: 7, uncertainty: 0.0001, at: 100}
	for name, c := range map[string]struct {
		first, later clockReading
		want         float64
	}{
		"the first answer":       {unknownOffset(), sure, 7},
		"a slow round trip":      {sure, clockReading{offset: 7.02, uncertainty: 0.02, at: 105}, 7},
		"a quick one":            {sure, clockReading{offset: 7.0002, uncertainty: 0.0002, at: 105}, 7.0002},
		"a slow one, much later": {sure, clockReading{offset: 7.02, uncertainty: 0.02, at: 400}, 7.02},
		"a clock that jumped":    {sure, clockReading{offset: 3, uncertainty: 0.02, at: 105}, 3},
	} {
		if got := c.first.updated(c.later).offset; got != c.want {
			t.Errorf("%s: offset %v, want %v", name, got, c.want)
		}
	}
}
