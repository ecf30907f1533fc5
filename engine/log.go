package engine

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/ospdim/ospdim/internal/option"
)

// maxBacklog bounds what waits in memory for room on a full disk: some hours of trials.
const maxBacklog = 16 << 20

// Log appends events to a file as they happen, one line of JSON each. Only one
// run at a time can hold a log.
type Log struct {
	file    io.WriteCloser
	path    string
	backlog []byte // what the disk has not taken yet
	failure error
	check   SignalCheck // the last one written
	dropped bool        // the backlog overflowed, so nothing later may be written
}

// CreateLog starts a log that only its owner can read. It never replaces a file.
func CreateLog(path string) (*Log, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, fs.ErrExist) {
		// A device or a pipe has nothing to overwrite.
		if info, statErr := os.Stat(path); statErr == nil && info.Mode()&fs.ModeCharDevice != 0 {
			f, err = os.OpenFile(path, os.O_WRONLY, 0)
		} else {
			return nil, option.Errorf("%s exists, and a log never overwrites a file; give another name, or continue it with %v", path, option.Name("resume"))
		}
	}
	if err != nil {
		return nil, fmt.Errorf("cannot start the log: %w", err)
	}
	lock(f) // nobody else has a file this new
	return &Log{file: f, path: path}, nil
}

// ReopenLog reads a log and opens it for appending, less any half-written last line.
func ReopenLog(path string) (*Log, *Record, error) {
	f, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot resume: %w", err)
	}
	var r *Record
	if !lock(f) {
		err = fmt.Errorf("%s is still being written; follow it with: ospdim watch %s", path, path)
	} else if r, err = ReadLog(path); err == nil {
		err = endAt(f, r.size)
	}
	if err != nil {
		f.Close()
		return nil, nil, err
	}
	return &Log{file: f, path: path}, r, nil
}

// endAt cuts a log after size bytes, ends its last line if need be, and moves to its end.
func endAt(f *os.File, size int64) error {
	last := make([]byte, 1)
	err := f.Truncate(size)
	if err == nil {
		_, err = f.ReadAt(last, size-1)
	}
	if err == nil {
		_, err = f.Seek(size, io.SeekStart)
	}
	if err == nil && last[0] != '\n' {
		_, err = f.WriteString("\n")
	}
	return err
}

// Write appends an event, if it is of a kind that is logged. When the disk
// refuses, decisions wait in memory and signal is dropped until it has room
// again. The result is a warning when that begins or ends, and otherwise "".
func (l *Log) Write(e Event) (warning string) {
	switch e := e.(type) {
	case Signal, Status, Feedback, FeedbackAccuracy:
		if l.failure != nil {
			return ""
		}
	case SignalCheck:
		if l.failure != nil || !e.follows(l.check) {
			return ""
		}
		l.check = e
	}
	if logged[e.Type()] == nil {
		return ""
	}
	if !l.dropped && len(l.backlog) > maxBacklog {
		l.dropped = true
		warning = fmt.Sprintf("%s still cannot be written, and will end here; decoding goes on", l.path)
	}
	var err error
	if !l.dropped {
		if l.backlog, err = AppendJSON(l.backlog, e); err != nil {
			return err.Error()
		}
	}
	n, err := l.file.Write(l.backlog)
	if n > 0 {
		l.backlog = l.backlog[:copy(l.backlog, l.backlog[n:])]
	}
	switch {
	case err != nil && l.failure == nil:
		warning = fmt.Sprintf("cannot %v; decoding goes on, and the log will catch up once there is room", err)
	case err == nil && l.failure != nil && !l.dropped:
		warning = l.path + " has caught up"
	}
	l.failure = err
	return warning
}

// Close flushes the log to disk. The error says if it is not whole.
func (l *Log) Close() error {
	if f, ok := l.file.(*os.File); ok {
		_ = f.Sync() // not every file system can
	}
	err := errors.Join(l.failure, l.file.Close())
	if err == nil && l.dropped {
		err = errors.New("the disk was full for too long")
	}
	if err != nil {
		return fmt.Errorf("the log %s is incomplete: %w", l.path, err)
	}
	return nil
}
