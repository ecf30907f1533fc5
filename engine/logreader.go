package engine

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/ospdim/ospdim/internal/option"
)

const (
	maxLine      = 4 << 20 // bytes
	maxClasses   = 256
	pollInterval = 100 * time.Millisecond
)

// LogReader reads the events of a log, finished or still growing.
type LogReader struct {
	Start Start

	file   *os.File
	lines  *bufio.Reader
	path   string
	offset int64 // of the first byte after the last whole line
	line   int
	trials int
}

// IsLog reports whether a file begins as a log does.
func IsLog(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	f, err := os.Open(path)
	if err != nil {
		return false
	}
	defer f.Close()
	head, _ := io.ReadAll(io.LimitReader(f, 256))
	head = bytes.TrimLeft(head, "\ufeff \t\r\n")
	return bytes.HasPrefix(head, []byte("{")) && bytes.Contains(head, []byte(`"start"`))
}

// OpenLog opens a log and reads its Start event.
func OpenLog(path string) (*LogReader, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, option.Errorf("%s is not a file; give the log that %v wrote", path, option.Name("log"))
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open the log: %w", err)
	}
	r := &LogReader{file: f, path: path, lines: bufio.NewReaderSize(f, 1<<16)}
	e, _ := r.next()
	start, ok := e.(Start)
	switch {
	case start.Version > logVersion:
		err = fmt.Errorf("%s is a log of version %d, and this ospdim reads up to %d; upgrade it", path, start.Version, logVersion)
	case !ok || start.Version < 1 || len(start.Model.Classes) < 2 || len(start.Model.Classes) > maxClasses:
		err = option.Errorf("%s does not begin with a start event; give a log as %v or %v wrote it, in UTF-8", path, option.Name("log"), option.Name("json"))
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	r.Start = start
	return r, nil
}

// Close closes the file.
func (r *LogReader) Close() error { return r.file.Close() }

// Next returns the next event after Start, or io.EOF when there is none yet. A
// half-written last line is left for a later call.
func (r *LogReader) Next() (Event, error) {
	e, err := r.next()
	if err == nil {
		err = r.check(e)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: line %d is damaged (%w); the lines before it are still a log", r.path, r.line, err)
	}
	return e, err
}

func (r *LogReader) next() (Event, error) {
	for {
		var line []byte
		err := bufio.ErrBufferFull
		for errors.Is(err, bufio.ErrBufferFull) && len(line) <= maxLine {
			var part []byte
			part, err = r.lines.ReadSlice('\n')
			line = append(line, part...)
		}
		if errors.Is(err, io.EOF) && bytes.HasSuffix(line, []byte("}")) && json.Valid(line) {
			err = nil // whole, but for its line end
		} else if errors.Is(err, io.EOF) {
			// The half line is read afresh next time, because resuming replaces it.
			_, err = r.file.Seek(r.offset, io.SeekStart)
			r.lines.Reset(r.file)
			return nil, cmp.Or(err, io.EOF)
		}
		r.line++
		if len(line) > maxLine {
			return nil, fmt.Errorf("it is over %d MB", maxLine>>20)
		} else if err != nil {
			return nil, err
		}
		r.offset += int64(len(line))
		if line = bytes.Trim(line, "\ufeff \t\r\n"); len(line) > 0 {
			if e, err := decode(line); e != nil || err != nil {
				return e, err
			}
		}
	}
}

// check refuses an event that does not fit the run, so that no reader need doubt one.
func (r *LogReader) check(e Event) error {
	classes := r.Start.Model.Classes
	k, ok := len(classes), true
	switch e := e.(type) {
	case Start:
		return errors.New("a second run begins")
	case Signal:
		ok = e.Rate > 0 && len(e.Samples) == len(r.Start.Input.Shown) &&
			!slices.ContainsFunc(e.Samples, func(row []float32) bool { return len(row) != len(e.Samples[0]) })
	case Feedback:
		ok = len(e.Probabilities) == k
	case Rewound:
		ok = e.Index >= 0 && e.Index <= r.trials
		r.trials = e.Index
	case Trial:
		if e.Index != r.trials {
			return fmt.Errorf("trial %d comes where %d should", e.Index, r.trials)
		}
		r.trials++
		ok = len(e.Probabilities) == k && slices.Contains(classes, e.Prediction) &&
			(e.Label == nil || slices.Contains(classes, *e.Label)) && (e.Share == nil || len(e.Share) == k) &&
			(e.Confusion == nil || len(e.Confusion) == k) && !slices.ContainsFunc(e.Confusion, func(row []int) bool { return len(row) != k })
		if b := e.Buffer; b != nil {
			ok = ok && b.Axis >= 0 && b.Axis < k && len(b.Decided) == k && len(b.Before) == len(b.Labels) && len(b.After) == len(b.Labels) &&
				!slices.ContainsFunc(b.Labels, func(label int) bool { return label < -1 || label >= k })
		}
	}
	if !ok {
		return fmt.Errorf("its %s event does not fit the run", e.Type())
	}
	return nil
}

// Follow passes Start and every further event to emit, and waits at the end of
// the file for more, until ctx ends. With untilDone it also returns when the
// file has been read and no run is writing to it.
func (r *LogReader) Follow(ctx context.Context, untilDone bool, emit func(Event)) error {
	emit(r.Start)
	for abandoned := false; ctx.Err() == nil; {
		e, err := r.Next()
		switch {
		case err == nil:
			emit(e)
			continue
		case !errors.Is(err, io.EOF):
			return err
		case abandoned:
			return nil
		}
		// One more pass follows, for what the run wrote just before it let go.
		if abandoned = untilDone && !held(r.file); !abandoned {
			select {
			case <-ctx.Done():
			case <-time.After(pollInterval):
			}
		}
	}
	return nil
}
