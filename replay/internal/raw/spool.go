package raw

import (
	"bytes"
	"fmt"
	"io"
	"os"
)

const (
	spoolInMemory = 16 << 20

	// Decompression stops past inflateFree + inflateRatio × the file's size, or
	// maxInflated. EEG shrinks about threefold; a file of zeros a thousandfold.
	inflateFree  = 64 << 20
	inflateRatio = 100
	maxInflated  = 16 << 30
)

// ErrInflated reports a file that decompresses past the limit.
var ErrInflated = fmt.Errorf("it decompresses to over %d times its size, or over %d GiB; save it without compression", inflateRatio, maxInflated>>30)

// A Spool gives random access to what can only be decoded in order. It holds
// little in memory and the rest in a temporary file.
type Spool struct {
	memory []byte
	file   *os.File
	size   int64
}

// NewSpool returns a spool that lasts as long as the recording.
func (r *Recording) NewSpool() *Spool {
	s := new(Spool)
	r.Own(s)
	return s
}

// Size returns the number of bytes written.
func (s *Spool) Size() int64 { return s.size }

func (s *Spool) Write(p []byte) (n int, err error) {
	s.size += int64(len(p))
	if s.size <= spoolInMemory {
		s.memory = append(s.memory, p...)
		return len(p), nil
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp("", "ospdim-*"); err == nil {
			_ = os.Remove(s.file.Name()) // where this works, not even a crash leaves it behind
			_, err = s.file.Write(s.memory)
			s.memory = nil
		}
	}
	if err == nil {
		n, err = s.file.Write(p)
	}
	if err != nil {
		return n, fmt.Errorf("no room to unpack it (%w); set TMPDIR to a folder with free space", err)
	}
	return n, nil
}

// ReadAt may be called concurrently once writing has ended.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	if s.file != nil {
		return s.file.ReadAt(p, offset)
	}
	return bytes.NewReader(s.memory).ReadAt(p, offset)
}

// Close removes the temporary file.
func (s *Spool) Close() error {
	if s.file == nil {
		return nil
	}
	defer os.Remove(s.file.Name())
	return s.file.Close()
}

// Inflate appends what r decompresses out of the file src. It returns the new
// part even on an error, which is io.ErrUnexpectedEOF if src was cut short.
func (s *Spool) Inflate(r io.Reader, src Source) (Source, error) {
	start, limit := s.size, min(inflateFree+inflateRatio*src.Size(), maxInflated)
	_, err := io.Copy(s, io.LimitReader(r, limit+1-start))
	if s.size > limit {
		err = ErrInflated
	}
	return Source{io.NewSectionReader(s, start, s.size-start), src.Path}, err
}
