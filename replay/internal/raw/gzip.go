package raw

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
)

// Gunzip returns src unpacked if it is gzipped, and otherwise as it is.
func (r *Recording) Gunzip(src Source) (Source, error) {
	if string(src.Bytes(0, 2)) != "\x1f\x8b" {
		return src, nil
	}
	z, err := gzip.NewReader(src.Section(0))
	if err == nil {
		src, err = r.NewSpool().Inflate(z, src)
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) && z != nil && src.Size() > 0:
		r.Warnf("the gzip file is cut short")
	case errors.Is(err, ErrInflated):
		return src, err
	case err != nil:
		return src, fmt.Errorf("the gzip file cannot be unpacked (%w); copy it again", err)
	}
	return src, nil
}
