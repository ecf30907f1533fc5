package xdf

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	tagStreamHeader = 2
	tagSamples      = 3
	tagClockOffset  = 4

	maxText = 4 << 20 // bytes of a stream's XML, or of one string
)

var boundary = []byte("\x43\xa5\x46\xdc\xcb\xf5\x41\x0f\xb3\x0e\xd5\x46\x73\x83\xcb\xe4")

// A cursor reads a stretch of the file. Once it has failed it yields zeros.
type cursor struct {
	window  *raw.Window
	at, end int64
	failed  bool
}

func (c *cursor) skip(n int64) {
	if c.failed = c.failed || n < 0 || n > c.end-c.at; !c.failed {
		c.at += n
	}
}

func (c *cursor) bytes(n int64) []byte {
	if c.skip(n); c.failed || n > maxText {
		c.failed = true
		return nil
	}
	b, err := c.window.At(c.at-n, n)
	c.failed = err != nil
	return b
}

func (c *cursor) uint(width int64) uint64 {
	var b [8]byte
	copy(b[:], c.bytes(width))
	return binary.LittleEndian.Uint64(b[:])
}

func (c *cursor) float() float64 { return math.Float64frombits(c.uint(8)) }

// length reads a width of 1, 4 or 8 and then an integer that wide.
func (c *cursor) length() int64 {
	width := int64(c.uint(1))
	c.failed = c.failed || width != 1 && width != 4 && width != 8
	return int64(c.uint(width))
}

// walk passes each chunk that belongs to a stream to visit, which returns false
// if it is damaged. After damage it calls lost and goes on behind the next
// boundary chunk.
func walk(src raw.Source, visit func(tag, id uint64, content cursor) bool, lost func()) {
	window := &raw.Window{From: src, Ahead: 256 << 10}
	for at := int64(len(magic)); at < src.Size(); {
		c := cursor{window: window, at: at, end: src.Size()}
		size := c.length()
		content := cursor{window: window, at: c.at, end: c.at + size}
		c.skip(size)
		sound := !c.failed && size >= 2
		if sound {
			if tag := content.uint(2); tag >= tagStreamHeader && tag <= tagClockOffset {
				id := content.uint(4)
				sound = !content.failed && visit(tag, id, content)
			}
		}
		if sound {
			at = c.at
			continue
		}
		lost()
		at = pastBoundary(window, at+1, src.Size())
	}
}

func pastBoundary(window *raw.Window, at, end int64) int64 {
	const block = 4 << 10
	for ; at < end; at += block - int64(len(boundary)) {
		b, _ := window.At(at, min(block, end-at))
		if i := bytes.Index(b, boundary); i >= 0 {
			return at + int64(i+len(boundary))
		}
	}
	return end
}

// samples passes on each sample of a chunk: its stamp (NaN if it has none) and
// its bytes. If any is damaged it passes on none and returns false.
func (s *stream) samples(chunk cursor, visit func(stamp float64, values cursor)) bool {
	for _, checked := range []bool{false, true} {
		c := chunk
		for n := c.length(); n != 0 && !c.failed; n-- {
			stamp := math.NaN()
			if width := c.uint(1); width != 0 {
				stamp = c.float()
				c.failed = c.failed || width != 8 || !(math.Abs(stamp) < 1e15)
			}
			values := c
			c.skip(int64(s.count * s.number.Width))
			for i := 0; s.isText() && i < s.count && !c.failed; i++ {
				c.skip(c.length())
			}
			if checked {
				visit(stamp, values)
			}
		}
		if c.failed || c.at != c.end {
			return false
		}
	}
	return true
}
