package edf_test

import (
	"io"
	"slices"
	"testing"

	"github.com/ospdim/ospdim/replay/internal/edf"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// zeros is a header followed by endless zeros. It counts the bytes read.
type zeros struct {
	header string
	read   int
}

func (z *zeros) ReadAt(p []byte, offset int64) (int, error) {
	clear(p)
	copy(p, z.header[min(offset, int64(len(z.header))):])
	z.read += len(p)
	return len(p), nil
}

func TestLongFileIsNotLoaded(t *testing.T) {
	const seconds, channels, rate = 7200, 64, 1000
	signals := append(slices.Repeat([]signal{{"Cz", "uV", rate}}, channels), signal{"EDF Annotations", "", 60})
	content := &zeros{header: file("0", "EDF+C", seconds, signals)}
	size := int64(len(content.header)) + seconds*2*(channels*rate+60)
	rec := new(raw.Recording)
	if err := edf.Read(rec, raw.Source{SectionReader: io.NewSectionReader(content, 0, size)}, raw.Options{}); err != nil {
		t.Fatal(err)
	}
	if rec.Channels[0].Count != seconds*rate || content.read > 1<<20 {
		t.Errorf("%d samples; opening read %d of %d bytes", rec.Channels[0].Count, content.read, size)
	}
	content.read = 0
	rows := [][]float64{make([]float64, 4*rate), make([]float64, 4*rate)}
	if err := rec.Read(rows, []int{3, 60}, 3600*rate+500); err != nil || content.read != 2*4*rate*2 {
		t.Errorf("4 s of two channels read %d bytes, %v", content.read, err)
	}
}
