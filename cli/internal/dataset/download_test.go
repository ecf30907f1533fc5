package dataset

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// cutAfter passes on so many bytes of a body, and then does something worse.
type cutAfter struct {
	http.ResponseWriter
	left int
	then func()
}

func (c *cutAfter) Write(p []byte) (int, error) {
	n, err := c.ResponseWriter.Write(p[:min(len(p), c.left)])
	if c.left -= n; n < len(p) {
		c.ResponseWriter.(http.Flusher).Flush()
		c.then()
		panic(http.ErrAbortHandler)
	}
	return n, err
}

func cut(w http.ResponseWriter, bytes int) *cutAfter { return &cutAfter{w, bytes, func() {}} }

func from(offsets ...int) []string {
	ranges := make([]string, len(offsets))
	for i, offset := range offsets {
		if offset > 0 {
			ranges[i] = fmt.Sprintf("bytes=%d-", offset)
		}
	}
	return ranges
}

func TestUnreliableServers(t *testing.T) {
	type (
		writer  = http.ResponseWriter
		request = *http.Request
	)
	wrong := strings.Repeat("x", size)
	sound := func(_ int, w writer, r request) { serve(w, r) }
	for name, c := range map[string]struct {
		kept    string // by an earlier run
		answer  func(n int, w writer, r request)
		ranges  []string
		failure string
	}{
		"cut more often than the limit on failures": {
			answer: func(_ int, w writer, r request) { serve(cut(w, 13_000), r) },
			ranges: from(0, 13_000, 26_000, 39_000, 52_000, 65_000, 78_000),
		},
		"no ranges": {
			answer: func(n int, w writer, r request) { r.Header.Del("Range"); serve(cut(w, 1000+n*size), r) },
			ranges: from(0, 1000),
		},
		"no ranges, and always cut": {
			answer: func(_ int, w writer, r request) { r.Header.Del("Range"); serve(cut(w, 9), r) },
			ranges: from(0, 9, 9, 9, 9), failure: "after 5 tries: the connection was cut",
		},
		"other ranges than were asked for": {
			answer: func(n int, w writer, r request) {
				r.Header.Set("Range", []string{"bytes=0-99", "bytes=500-", "bytes=0-999", "bytes=10-"}[n])
				serve(w, r)
			},
			ranges: from(0, 100, 0, 1000),
		},
		"redirect keeps the range": {
			kept: string(content(first)[:500]), ranges: from(500),
			answer: func(_ int, w writer, r request) { http.Redirect(w, r, "/moved/"+first, http.StatusFound) },
		},
		"redirects without end": {
			answer: func(_ int, w writer, r request) { http.Redirect(w, r, r.URL.Path, http.StatusFound) },
			ranges: make([]string, maxRedirects), failure: "redirects",
		},
		"busy at first": {
			answer: func(n int, w writer, r request) {
				if n < 2 {
					w.WriteHeader([]int{http.StatusServiceUnavailable, http.StatusTooManyRequests}[n])
					return
				}
				serve(w, r)
			},
			ranges: from(0, 0, 0),
		},
		"not there": {
			answer: func(_ int, w writer, r request) { http.NotFound(w, r) },
			ranges: from(0), failure: "404 Not Found",
		},
		"wrong sum": {
			answer: func(_ int, w writer, _ request) { fmt.Fprint(w, wrong) },
			ranges: from(0, 0), failure: "its SHA-256 is",
		},
		"too large": {
			answer: func(_ int, w writer, _ request) { w.Header().Set("Content-Length", "9000000000"); fmt.Fprint(w, wrong) },
			ranges: from(0), failure: "over 1024 MB",
		},
		"kept bytes are wrong":    {kept: wrong[:70], answer: sound, ranges: from(70, 0)},
		"kept bytes are too many": {kept: wrong + "x", answer: sound, ranges: from(size+1, 0)},
		"kept bytes are all":      {kept: string(content(first)), answer: sound, ranges: from(size)},
	} {
		t.Run(name, func(t *testing.T) {
			m := newMirror(t, c.answer)
			if c.kept != "" {
				put(t, []byte(c.kept), m.Dir, "S002/.S002R04.edf.part")
			}
			if c.failure == "" {
				m.fetch(t, eegmmidb, Tally{Downloaded: 3})
			} else {
				m.BaseURL = strings.Replace(m.BaseURL, "//", "//me:secret@", 1)
				_, err := eegmmidb.Fetch(t.Context(), m.Options)
				if text := fmt.Sprint(err); !strings.Contains(text, c.failure) || !strings.Contains(text, first) || strings.Contains(text, "secret") {
					t.Errorf("error %v, want %q", err, c.failure)
				}
				if _, err := os.Stat(filepath.Join(m.Dir, first)); err == nil {
					t.Error("a failed download has the file's name")
				}
			}
			m.server.Close()
			if !slices.Equal(m.ranges, c.ranges) {
				t.Errorf("asked for %q, want %q", m.ranges, c.ranges)
			}
		})
	}
}

func TestSilenceIsGivenUpOn(t *testing.T) {
	defer func(old time.Duration) { maxSilence = old }(maxSilence)
	maxSilence = 400 * time.Millisecond
	m := newMirror(t, func(n int, w http.ResponseWriter, r *http.Request) {
		switch wait := func() { <-r.Context().Done() }; n {
		case 0:
			wait()
		case 1:
			serve(&cutAfter{w, 100, wait}, r)
		default:
			serve(w, r)
		}
	})
	m.fetch(t, eegmmidb, Tally{Downloaded: 3})
	if strings.Count(fmt.Sprint(m.warnings), "silent") < 2 {
		t.Errorf("warnings %q", m.warnings)
	}
}

func TestInterruptedInAPauseThenContinued(t *testing.T) {
	m := newMirror(t, func(n int, w http.ResponseWriter, r *http.Request) {
		if n == 1 {
			w.Header().Set("Retry-After", "86400")
			w.WriteHeader(http.StatusTooManyRequests)
			return
		}
		serve(cut(w, 1000+n*size), r)
	})
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	m.Warn = func(message string) {
		if strings.HasSuffix(message, "again in 1m0s") {
			interrupt()
		}
	}
	if _, err := eegmmidb.Fetch(ctx, m.Options); !errors.Is(err, context.Canceled) {
		t.Fatalf("error %v", err)
	}
	m.fetch(t, eegmmidb, Tally{Downloaded: 3})
	m.server.Close()
	if !slices.Equal(m.ranges, from(0, 1000, 1000)) {
		t.Errorf("asked for %q", m.ranges)
	}
}
