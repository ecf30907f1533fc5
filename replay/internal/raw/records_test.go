package raw

import (
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"testing"
)

// Each stored number is its own byte offset, so any stretch of any layout can be checked.
func TestRecordsReadAnyStretch(t *testing.T) {
	const channels, samples, width = 6, 100_000, 4
	var data []byte
	for offset := 0; offset < channels*samples*width; offset += width {
		data = binary.LittleEndian.AppendUint32(data, uint32(offset))
	}
	spool := new(Recording).NewSpool()
	defer spool.Close()
	for spool.Size() <= spoolInMemory { // so that the first copy moves to disk
		if _, err := spool.Write(data); err != nil {
			t.Fatal(err)
		}
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, run := range []int{1, 10, 1000, samples} {
		r := Grid(bytes.NewReader(data), 0, Number{Kind: 'u', Width: width}, channels, run, 1)
		r.Size = int64(channels * run * width)
		for c := range r.Columns {
			r.Columns[c].Run = run
		}
		if run == 1 {
			r = Grid(spool, 0, r.Columns[0].Number, channels, 1, channels)
		}
		for range 10 {
			from, chosen := rng.IntN(samples), rng.Perm(channels)[:2]
			n := rng.IntN(samples - from)
			dst := [][]float64{make([]float64, n), make([]float64, n)}
			if err := r.Read(dst, chosen, from); err != nil {
				t.Fatal(err)
			}
			for k, c := range chosen {
				for i, got := range dst[k] {
					if at := from + i; got != float64(width*(at/run*channels*run+c*run+at%run)) {
						t.Fatalf("run %d: channel %d, sample %d came from byte %v", run, c, at, got)
					}
				}
			}
		}
	}
}

func TestMicrovolts(t *testing.T) {
	for unit, want := range map[string]float64{"uV": 1, "µV": 1, "μV": 1, "UV": 1, "microvolts": 1, "[mV]": 1e3, "Volts": 1e6, "nV": 1e-3, "": 0, "µS": 0} {
		if got, known := Microvolts(unit); known != (want != 0) || known && got != want {
			t.Errorf("%q = %v, %v; want %v", unit, got, known, want)
		}
	}
}
