package lsl

import (
	"bufio"
	"bytes"
	"context"
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"io"
	"math"
	"net"
	"reflect"
	"strings"
	"testing"
	"time"
)

// publish opens an outlet on loopback under a name that no other test run has.
func publish(t testing.TB, info Info) *Outlet {
	t.Helper()
	if info.Name == "" {
		info.Name = "test-" + rand.Text()
	}
	o, err := NewOutlet(info, false)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(o.Close)
	return o
}

func testContext(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	t.Cleanup(cancel)
	return ctx
}

// The bytes that liblsl sends for two float32 channels.
func TestTestPatternIsLiblsls(t *testing.T) {
	var got []byte
	for _, s := range testPattern("float32", 2) {
		got = appendSample(got, "float32", s)
	}
	if want := "02c976be9f0c24fe40000080400000a0c0" + "02c976be9f0c24fe4000000040000040c0"; hex.EncodeToString(got) != want {
		t.Errorf("got %x", got)
	}
}

func TestEveryFormatArrives(t *testing.T) {
	for format := range widths {
		o := publish(t, Info{Type: "Misc", Format: format, Channels: []Channel{{"C3\x1b[2J", "µV", "EEG"}, {Label: "<&>"}}})
		in, err := Open(testContext(t), o.info)
		if err != nil {
			t.Fatal(err)
		}
		want := Sample{Stamp: 12.5, Values: []float64{-100, 7}}
		if format == "string" {
			want = Sample{Stamp: 12.5, Texts: []string{"", strings.Repeat("é", 300)}}
		}
		o.Push(want)
		if got, err := in.Pull(); err != nil || !reflect.DeepEqual(got, []Sample{want}) {
			t.Errorf("%s: %v, %v", format, got, err)
		}
		if c := in.Info.Channels; c[0].Unit != "µV" || c[1].Label != "<&>" || strings.Contains(c[0].Label, "\x1b") {
			t.Errorf("channels %q", c)
		}
		if !o.info.data.Addr().IsLoopback() || !o.info.service.Addr().IsLoopback() {
			t.Errorf("listening on %v and %v", o.info.data, o.info.service)
		}
	}
}

func TestBigEndianAndDeducedStamps(t *testing.T) {
	sent, _ := hex.DecodeString("02" + "4029000000000000" + "ff9c" + "01" + "0102")
	d := decoder{r: bufio.NewReader(bytes.NewReader(sent)), bigEndian: true, info: Info{Rate: 4, Format: "int16", Channels: make([]Channel, 1)}}
	for _, want := range []Sample{{Stamp: 12.5, Values: []float64{-100}}, {Stamp: 12.75, Values: []float64{258}}} {
		if got, err := d.next(); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%v, %v; want %v", got, err, want)
		}
	}
}

// fakeSender serves a stream on loopback whose description and feed are the given bytes.
func fakeSender(t *testing.T, info Info, describe func(xml string) string, feed string) Info {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { listener.Close() })
	info.uid, info.data = "u", listener.Addr().(*net.TCPAddr).AddrPort()
	if !info.service.IsValid() {
		info.service = publish(t, Info{Format: "int8", Channels: make([]Channel, 1)}).info.service
	}
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			r := bufio.NewReader(conn)
			if request, _ := readLine(r); request == "LSL:fullinfo" {
				fmt.Fprint(conn, describe(string(info.encode(true))))
			} else {
				_, _ = readHeaders(r)
				fmt.Fprint(conn, feed)
			}
			conn.Close()
		}
	}()
	return info
}

func greeting(format string, channels int) string {
	b := []byte("LSL/110 200 OK\r\nData-Protocol-Version: 110\r\n\r\n")
	for _, s := range testPattern(format, channels) {
		b = appendSample(b, format, s)
	}
	return string(b)
}

func unchanged(xml string) string { return xml }

func TestABadSenderEndsOnlyItsConnection(t *testing.T) {
	good := greeting("string", 1)
	replace := func(old, with string) func(string) string {
		return func(xml string) string { return strings.Replace(xml, old, with, 1) }
	}
	for want, c := range map[string]struct {
		describe func(string) string
		feed     string
	}{
		"limit is 4096":    {replace("count>1<", "count>2000000000<"), good},
		"over 1 MB":        {replace("<desc>", "<desc>"+strings.Repeat(" ", 2<<20)), good},
		"malformed: XML":   {replace("</info>", ""), good},
		"protocol 1.00":    {unchanged, "LSL/110 200 OK\r\n\r\n"},
		"404":              {unchanged, "LSL/110 404 Not found"},
		"too many header":  {unchanged, "LSL/110 200 OK\r\n" + strings.Repeat("a: b\r\n", 100)},
		"overlong":         {unchanged, "LSL/110 200 OK\r\n" + strings.Repeat("a", 1<<17)},
		"test pattern":     {unchanged, strings.Replace(good, "\x0010", "\x0011", 1)},
		"malformed sample": {unchanged, good + "\x07"},
		"malformed string": {unchanged, good + "\x01\x03"},
		"over 65536 bytes": {unchanged, good + "\x01\x08\xff\xff\xff\xff\xff\xff\xff\xff"},
		"time stamp NaN":   {unchanged, good + string(appendSample(nil, "string", Sample{Stamp: math.NaN(), Texts: []string{"a"}}))},
	} {
		in, err := Open(testContext(t), fakeSender(t, Info{Name: "bad", Format: "string", Channels: make([]Channel, 1)}, c.describe, c.feed))
		if err == nil {
			_, err = in.Pull()
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestAnOutletOutlivesBadRequests(t *testing.T) {
	o := publish(t, Info{Format: "float32", Channels: make([]Channel, 1)})
	for request, want := range map[string]string{
		"\x00\xff\r\n": "", strings.Repeat("x", 1<<16): "",
		"LSL:streamfeed\r\n": "505", "LSL:streamfeed/110 other\r\n\r\n": "404",
		"LSL:streamfeed/110\r\nMax-Buffer-Length: -5\r\n\r\n": "200 OK",
	} {
		conn, err := net.Dial("tcp4", o.info.data.String())
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(conn, request)
		if got, _ := io.ReadAll(conn); !strings.Contains(string(got), want) || want == "" && len(got) > 0 {
			t.Errorf("%.20q was answered with %q", request, got)
		}
		conn.Close()
	}
	udp, err := net.Dial("udp4", o.info.service.String())
	if err != nil {
		t.Fatal(err)
	}
	defer udp.Close()
	for _, packet := range []string{"", "LSL:shortinfo\r\n", "LSL:shortinfo\r\n\r\n999999 x", "LSL:timedata\r\nx", strings.Repeat("\n", 60000)} {
		fmt.Fprint(udp, packet)
	}
	if in, err := Open(testContext(t), o.info); err != nil {
		t.Fatal(err)
	} else if offset := in.clock.Load().offset; math.Abs(offset) > 0.25 {
		t.Errorf("one clock is %v s from itself", offset)
	}
}

func FuzzPeer(f *testing.F) {
	info := Info{Name: "a", Format: "string", Channels: make([]Channel, 2), uid: "u"}
	f.Add(bytes.Replace(info.encode(true), []byte("data_port>0"), []byte("data_port>1"), 1), appendSample(nil, "string", testPattern("string", 2)[0]))
	f.Fuzz(func(t *testing.T, description, feed []byte) {
		info, err := parseInfo(description, loopback)
		if err != nil {
			return
		}
		d := decoder{r: bufio.NewReader(bytes.NewReader(feed)), info: info}
		for s, err := d.next(); err == nil; s, err = d.next() {
			if len(s.Values)+len(s.Texts) != len(info.Channels) {
				t.Fatalf("%d channels gave %v", len(info.Channels), s)
			}
		}
	})
}

func TestASlowConsumerKeepsOnlyTheNewestSamples(t *testing.T) {
	o, stalled := publish(t, Info{Format: "int8", Channels: make([]Channel, 1)}), &consumer{limit: 2}
	o.locked(func() { o.consumers[stalled] = true })
	var sent [][]byte
	for i := range 5 {
		s := Sample{Values: []float64{float64(i)}}
		o.Push(s)
		sent = append(sent, appendSample(nil, "int8", s))
	}
	o.locked(func() { delete(o.consumers, stalled) })
	if !reflect.DeepEqual(stalled.queue, sent[3:]) {
		t.Errorf("queued %x", stalled.queue)
	}
}
