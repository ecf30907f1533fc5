// Package progress shows how far a long job has come.
package progress

import (
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/ospdim/ospdim/internal/plain"
)

// Bar redraws one line on a terminal, and elsewhere prints a line every ten
// seconds. A job in the background draws nothing, since a dashboard may be in
// front of it. It is safe for concurrent use.
type Bar struct {
	mu           sync.Mutex
	w            io.Writer
	title        string
	terminal     int // w's descriptor
	width        int // 0 unless w is a terminal
	began, shown time.Time
	full         bool    // the line last shown said 100%
	first        float64 // the fraction at the first Set, so that resumed work does not count as speed
}

// New returns a bar that writes to w.
func New(w io.Writer, title string) *Bar {
	b := &Bar{w: w, title: title}
	if f, ok := w.(interface{ Fd() uintptr }); ok {
		b.terminal = int(f.Fd())
		b.width, _, _ = term.GetSize(b.terminal)
	}
	return b
}

// Set reports the fraction done, from 0 to 1, with a few words of detail.
func (b *Bar) Set(fraction float64, detail string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now, pause := time.Now(), 10*time.Second
	if b.width > 0 {
		pause = 100 * time.Millisecond
	}
	if !(fraction > 0) {
		fraction = 0
	}
	fraction = min(fraction, 1)
	if b.began.IsZero() {
		b.began, b.first = now, fraction
	} else if (fraction < 1 || b.full) && now.Sub(b.shown) < pause {
		return
	}
	b.shown, b.full = now, fraction == 1

	const cells = 20
	filled := int(fraction * cells)
	line := fmt.Sprintf("%s [%s%s] %3.0f%%", b.title, strings.Repeat("#", filled), strings.Repeat("-", cells-filled), 100*fraction)
	if fraction > b.first && fraction < 1 {
		left := time.Duration(float64(now.Sub(b.began)) * (1 - fraction) / (fraction - b.first))
		line += fmt.Sprintf("  %s left", left.Round(time.Second))
	}
	text := []rune(plain.Text(line + "  " + detail))
	if b.width == 0 {
		fmt.Fprintln(b.w, string(text))
	} else if !inBackground(b.terminal) {
		fmt.Fprintf(b.w, "\r%s\x1b[K", string(text[:min(len(text), b.width-1)]))
	}
}

// Done clears the bar's line.
func (b *Bar) Done() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.width > 0 && !b.shown.IsZero() && !inBackground(b.terminal) {
		fmt.Fprint(b.w, "\r\x1b[K")
	}
}
