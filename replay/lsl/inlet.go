package lsl

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"reflect"
	"strings"
	"sync/atomic"
	"time"
)

const timeout = 5 * time.Second // for a handshake, and for the next sample of a regular stream

// Inlet receives one stream's samples.
type Inlet struct {
	Info Info // in full

	patient bool // silence is no fault, though the stream is regular
	conn    net.Conn
	feed    decoder
	clock   atomic.Pointer[clockReading]
	close   context.CancelFunc
}

func dial(ctx context.Context, info Info, request string) (net.Conn, error) {
	dialer := net.Dialer{Timeout: timeout}
	conn, err := dialer.DialContext(ctx, "tcp4", info.data.String())
	if err != nil {
		return nil, err
	}
	context.AfterFunc(ctx, func() { conn.Close() })
	_ = conn.SetDeadline(time.Now().Add(timeout)) // fails only once closed
	_, err = io.WriteString(conn, request)
	return conn, err
}

// describe fetches the full description, which alone has the channels' names.
func describe(ctx context.Context, info Info) (Info, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	conn, err := dial(ctx, info, "LSL:fullinfo\r\n")
	if err != nil {
		return info, err
	}
	text, err := io.ReadAll(io.LimitReader(conn, maxDescription+1))
	if err != nil {
		return info, err
	}
	if len(text) > maxDescription {
		return info, fmt.Errorf("its description is over %d MB", maxDescription>>20)
	}
	full, err := parseInfo(text, info.data.Addr())
	if err == nil && (full.uid != info.uid || full.Format != info.Format || len(full.Channels) != len(info.Channels) || full.Rate != info.Rate) {
		err = errors.New("another stream has taken its port")
	}
	full.data, full.service = info.data, info.service
	return full, err
}

// Open connects to a stream that Discover found. The inlet closes when ctx ends.
func Open(ctx context.Context, info Info) (*Inlet, error) {
	in := &Inlet{}
	ctx, in.close = context.WithCancel(ctx)
	var err error
	if in.Info, err = describe(ctx, info); err == nil {
		in.clock.Store(new(probe(in.Info.service, unknownOffset())))
		err = in.subscribe(ctx)
	}
	if err != nil {
		in.close()
		return nil, fmt.Errorf("stream %q: %w", info.Name, err)
	}
	go func() {
		for sleep(ctx, probeInterval) {
			in.clock.Store(new(probe(in.Info.service, *in.clock.Load())))
		}
	}()
	return in, nil
}

var errOldProtocol = errors.New("it speaks LSL protocol 1.00, and only 1.10 is understood; update the sender's liblsl")

func (in *Inlet) subscribe(ctx context.Context) (err error) {
	info := in.Info
	if info.version < 1.099 {
		return errOldProtocol
	}
	in.conn, err = dial(ctx, info, fmt.Sprintf("LSL:streamfeed/110 %s\r\nNative-Byte-Order: 1234\r\nEndian-Performance: 0\r\n"+
		"Has-IEEE754-Floats: 1\r\nSupports-Subnormals: 1\r\nValue-Size: %d\r\nData-Protocol-Version: 110\r\n"+
		"Max-Buffer-Length: %d\r\nMax-Chunk-Length: 0\r\nHostname: %s\r\nSource-Id: %s\r\nSession-Id: %s\r\n\r\n",
		info.uid, widths[info.Format], 360*int(max(info.Rate, 100)), info.Host, info.SourceID, info.session))
	if err != nil {
		return err
	}
	r := bufio.NewReaderSize(in.conn, 1<<16)
	status, err := readLine(r)
	if words := strings.Fields(status); len(words) < 2 || !strings.HasPrefix(status, "LSL/") || words[1] != "200" {
		if status == "" && err != nil {
			return err
		}
		return fmt.Errorf("it answered %.40q", status)
	}
	headers, err := readHeaders(r)
	if err != nil {
		return err
	}
	if headers["data-protocol-version"] != "110" {
		return errOldProtocol
	}
	in.feed = decoder{r: r, info: info, bigEndian: headers["byte-order"] == "4321"}
	for _, want := range testPattern(info.Format, len(info.Channels)) {
		if got, err := in.feed.next(); err != nil {
			return err
		} else if !reflect.DeepEqual(got, want) {
			return errors.New("its test pattern is wrong, so its numbers cannot be trusted")
		}
	}
	return in.conn.SetDeadline(time.Time{})
}

// Pull waits for a sample, and returns it with any others that have arrived.
// Samples before an error are returned with it.
func (in *Inlet) Pull() (samples []Sample, err error) {
	if in.Info.header().IsSignal() && !in.patient {
		_ = in.conn.SetReadDeadline(time.Now().Add(timeout)) // fails only once closed
	}
	// A sample that has only partly arrived must not hold back those before it.
	whole := 9 + len(in.Info.Channels)*max(widths[in.Info.Format], 2)
	for len(samples) == 0 || len(samples) < 1024 && in.feed.r.Buffered() >= whole {
		s, err := in.feed.next()
		if err != nil {
			return samples, err
		}
		samples = append(samples, s)
	}
	return samples, nil
}

// Close ends the connection.
func (in *Inlet) Close() { in.close() }

// sleep waits, and reports whether ctx is still going.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
