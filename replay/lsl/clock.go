package lsl

import (
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"net/netip"
	"time"
)

const (
	probeInterval = 5 * time.Second
	maxDrift      = 1e-4 // between two machines' clocks, in seconds a second
)

// clockReading is one measurement of a sender's clock.
type clockReading struct {
	offset      float64 // the sender's clock less ours; NaN, which agrees with nothing, until it answers
	uncertainty float64 // the most that offset can be wrong by: half the round trip
	at          float64 // on our clock
}

func unknownOffset() clockReading { return clockReading{offset: math.NaN()} }

// uncertaintyAt adds what the clocks may have drifted since the reading.
func (r clockReading) uncertaintyAt(now float64) float64 { return r.uncertainty + maxDrift*(now-r.at) }

// agrees reports whether both readings could be of one clock.
func (r clockReading) agrees(other clockReading) bool {
	now := max(r.at, other.at)
	return math.Abs(r.offset-other.offset) <= r.uncertaintyAt(now)+other.uncertaintyAt(now)
}

// updated returns the more precise of r and a later reading, or the later if the sender's clock has jumped.
func (r clockReading) updated(later clockReading) clockReading {
	if r.agrees(later) && r.uncertaintyAt(later.at) < later.uncertainty {
		return r
	}
	return later
}

// probe updates a reading with several round trips to a sender's time service.
func probe(service netip.AddrPort, best clockReading) clockReading {
	conn, err := net.DialUDP("udp4", nil, net.UDPAddrFromAddrPort(service))
	if err != nil {
		return best
	}
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(searchTime)) // fails only once closed
	wave, packet := rand.Int32(), make([]byte, 256)
	for range 8 {
		fmt.Fprintf(conn, "LSL:timedata\r\n%d %.16g\r\n", wave, Now())
		n, err := conn.Read(packet)
		if err != nil {
			break
		}
		var id int32
		var t0, t1, t2 float64
		t3 := Now()
		if _, err := fmt.Sscan(string(packet[:n]), &id, &t0, &t1, &t2); err != nil || id != wave {
			continue
		}
		if trip, offset := (t3-t0)-(t2-t1), ((t1-t0)+(t2-t3))/2; math.Abs(offset) < 1e12 {
			best = best.updated(clockReading{offset: offset, uncertainty: max(trip, 0) / 2, at: t3})
		}
	}
	return best
}
