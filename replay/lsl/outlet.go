package lsl

import (
	"bufio"
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"time"
)

const (
	maxConsumers = 64
	maxQueue     = 32 << 20 // bytes that wait for one consumer
)

// Outlet publishes one stream. A slow consumer loses its oldest samples, and
// never delays Push. It is safe for concurrent use.
type Outlet struct {
	info  Info
	tree  *node // of info, for queries
	ports ports
	ctx   context.Context
	close context.CancelFunc

	mu        sync.Mutex
	consumers map[*consumer]bool
}

type consumer struct {
	limit int      // samples
	queue [][]byte // encoded, oldest first
	bytes int      // queued or being written
	wake  chan struct{}
}

// NewOutlet publishes a stream to this machine or, with lan, to the network.
func NewOutlet(info Info, lan bool) (*Outlet, error) { return Scope{LAN: lan}.NewOutlet(info) }

// NewOutlet publishes a stream in the scope's session, to this machine or, with LAN, to the network.
func (s Scope) NewOutlet(info Info) (*Outlet, error) {
	if _, known := widths[info.Format]; !known || info.Name == "" || len(info.Channels) == 0 {
		return nil, fmt.Errorf("cannot publish %q: a stream needs a name, a format and a channel", info.Name)
	}
	if !slices.Equal(info.Channels, info.described()) || info.Simulated != info.description().Simulated {
		info.received = nil // the caller has changed a stream that it found
	}
	local := loopback
	if s.LAN {
		local = netip.IPv4Unspecified()
	}
	o := &Outlet{ports: s.ports, consumers: map[*consumer]bool{}}
	o.ctx, o.close = context.WithCancel(context.Background())
	data, err := bind(o, local, syscall.SOCK_STREAM, func(a netip.AddrPort) (*net.TCPListener, error) {
		return net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(a))
	})
	var service *net.UDPConn
	if err == nil {
		service, err = bind(o, local, syscall.SOCK_DGRAM, func(a netip.AddrPort) (*net.UDPConn, error) {
			return net.ListenUDP("udp4", net.UDPAddrFromAddrPort(a))
		})
	}
	if err != nil {
		o.close()
		return nil, fmt.Errorf("cannot publish %q: %w", info.Name, err)
	}
	info.Host, _ = os.Hostname() // for display only
	info.uid, info.session, info.created = strings.ToLower(rand.Text()), cmp.Or(s.Session, defaultSession), Now()
	info.data, info.service = data.Addr().(*net.TCPAddr).AddrPort(), service.LocalAddr().(*net.UDPAddr).AddrPort()
	o.info, o.tree = info, parseTree(info.encode(true))
	go o.accept(data)
	go o.answer(service, false)
	for _, conn := range s.listenShared() {
		context.AfterFunc(o.ctx, func() { conn.Close() })
		go o.answer(conn, true)
	}
	return o, nil
}

// bind takes the first free port of LSL's range, or else any, until the outlet closes.
func bind[T io.Closer](o *Outlet, local netip.Addr, kind int, listen func(netip.AddrPort) (T, error)) (socket T, err error) {
	for _, address := range append(o.ports.service(local), netip.AddrPortFrom(local, 0)) {
		// Windows and macOS let loopback be bound beside a sender that has the port
		// on every interface, and would then give us that sender's traffic.
		if port := int(address.Port()); port != 0 && local.IsLoopback() && bindAny(kind, port) != nil {
			continue
		}
		if socket, err = listen(address); err == nil {
			context.AfterFunc(o.ctx, func() { socket.Close() })
			break
		}
	}
	return socket, err
}

func (o *Outlet) accept(listener net.Listener) {
	room := make(chan struct{}, maxConsumers)
	for o.ctx.Err() == nil {
		conn, err := listener.Accept()
		if err != nil {
			sleep(o.ctx, 100*time.Millisecond) // out of descriptors, perhaps
			continue
		}
		select {
		case room <- struct{}{}:
			go func() {
				ctx, cancel := context.WithCancel(o.ctx)
				context.AfterFunc(ctx, func() { conn.Close() })
				o.serve(ctx, cancel, conn)
				cancel()
				<-room
			}()
		default:
			conn.Close()
		}
	}
}

// serve answers one request on the data port.
func (o *Outlet) serve(ctx context.Context, hangUp func(), conn net.Conn) {
	_ = conn.SetDeadline(time.Now().Add(timeout)) // fails only once closed
	r := bufio.NewReaderSize(conn, 8192)
	request, _ := readLine(r)
	method, uid, _ := strings.Cut(request, " ")
	version, _ := strconv.Atoi(strings.TrimPrefix(method, "LSL:streamfeed/"))
	switch {
	case method == "LSL:fullinfo":
		fmt.Fprintf(conn, "%s", o.info.encode(true))
	case method == "LSL:shortinfo":
		if predicate, err := readLine(r); err == nil && o.tree.matches(predicate) {
			fmt.Fprintf(conn, "%s", o.info.encode(false))
		}
	case strings.HasPrefix(method, "LSL:streamfeed"):
		var headers map[string]string
		if version/100 == 1 {
			headers, _ = readHeaders(r)
		}
		data, _ := strconv.Atoi(cmp.Or(headers["data-protocol-version"], strconv.Itoa(version)))
		limit, _ := strconv.Atoi(headers["max-buffer-length"])
		switch {
		case headers == nil || data < 110 || headers["has-ieee754-floats"] == "0":
			fmt.Fprint(conn, "LSL/110 505 Version not supported")
		case uid != "" && !strings.EqualFold(uid, o.info.uid):
			fmt.Fprint(conn, "LSL/110 404 Not found")
		default:
			_ = conn.SetReadDeadline(time.Time{})
			go func() { // an inlet sends nothing more, so this returns when it leaves
				_, _ = r.ReadByte()
				hangUp()
			}()
			o.feed(ctx, conn, limit)
		}
	}
}

func (o *Outlet) feed(ctx context.Context, conn net.Conn, limit int) {
	greeting := fmt.Appendf(nil, "LSL/110 200 OK\r\nUID: %s\r\nByte-Order: 1234\r\nSuppress-Subnormals: 0\r\nData-Protocol-Version: 110\r\n\r\n", o.info.uid)
	for _, s := range testPattern(o.info.Format, len(o.info.Channels)) {
		greeting = appendSample(greeting, o.info.Format, s)
	}
	c := &consumer{limit: limit, wake: make(chan struct{}, 1)}
	if limit > 0 {
		o.locked(func() { o.consumers[c] = true })
		defer o.locked(func() { delete(o.consumers, c) })
	}
	if _, err := conn.Write(greeting); err != nil || limit <= 0 {
		return
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-c.wake:
		}
		var batch net.Buffers
		o.locked(func() { batch, c.queue = c.queue, nil })
		_ = conn.SetWriteDeadline(time.Now().Add(time.Minute))
		n, err := batch.WriteTo(conn)
		if err != nil {
			return
		}
		o.locked(func() { c.bytes -= int(n) })
	}
}

func (o *Outlet) locked(do func()) {
	o.mu.Lock()
	defer o.mu.Unlock()
	do()
}

// Push sends samples, each with a value for every channel, to those who are connected now.
func (o *Outlet) Push(samples ...Sample) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, s := range samples {
		encoded := appendSample(nil, o.info.Format, s)
		for c := range o.consumers {
			c.queue, c.bytes = append(c.queue, encoded), c.bytes+len(encoded)
			for len(c.queue) > c.limit || c.bytes > maxQueue && len(c.queue) > 1 {
				c.queue, c.bytes = c.queue[1:], c.bytes-len(c.queue[0])
			}
			select {
			case c.wake <- struct{}{}:
			default:
			}
		}
	}
}

// await waits until done holds, under the lock, and reports false if ctx ends first.
func (o *Outlet) await(ctx context.Context, done func() bool) (ok bool) {
	for pause := 100 * time.Microsecond; ; pause = min(2*pause, 20*time.Millisecond) {
		if o.locked(func() { ok = done() }); ok || !sleep(ctx, pause) {
			return ok
		}
	}
}

// AwaitConsumer waits until an inlet is connected, and reports false if ctx ends first.
func (o *Outlet) AwaitConsumer(ctx context.Context) bool {
	return o.await(ctx, func() bool { return len(o.consumers) > 0 })
}

// drain waits until at most so many samples wait for any consumer.
func (o *Outlet) drain(ctx context.Context, samples int) {
	o.await(ctx, func() bool {
		for c := range o.consumers {
			if len(c.queue) > samples || samples == 0 && c.bytes > 0 {
				return false
			}
		}
		return true
	})
}

// Close gives what has been pushed a second to leave, and ends the stream.
func (o *Outlet) Close() {
	ctx, cancel := context.WithTimeout(o.ctx, time.Second)
	defer cancel()
	o.drain(ctx, 0)
	o.close()
}
