package sim

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/ospdim/ospdim/replay"
)

const noteBytes = 80 // of annotations in each record

// writeEDF writes the sitting as EDF+, in records of 1 s and steps of 0.1 µV.
func (p *Person) writeEDF(w io.Writer) error {
	if _, err := w.Write(p.edfHeader()); err != nil {
		return err
	}
	rows, channels := make([][]float64, len(montage)), make([]int, len(montage))
	for i := range rows {
		rows[i], channels[i] = make([]float64, rate), i
	}
	var record []byte
	cues := p.cues
	for second := range p.samples / rate {
		_ = p.Read(rows, channels, second*rate) // never fails
		record = record[:0]
		for _, row := range rows {
			for _, v := range row {
				record = binary.LittleEndian.AppendUint16(record, uint16(int16(math.Round(10*v))))
			}
		}
		notes := fmt.Sprintf("+%d\x14\x14\x00", second)
		if second == 0 {
			notes += "+0\x14" + replay.SimulatedMark + "\x14\x00"
		}
		if len(cues) > 0 && int(cues[0].onset) == second {
			notes += fmt.Sprintf("+%g\x154\x14%s\x14\x00", cues[0].onset, classNames[cues[0].class])
			cues = cues[1:]
		}
		record = append(append(record, notes...), make([]byte, noteBytes-len(notes))...)
		if _, err := w.Write(record); err != nil {
			return err
		}
	}
	return nil
}

func (p *Person) edfHeader() []byte {
	var b bytes.Buffer
	signals := len(montage) + 1
	fmt.Fprintf(&b, "%-8d%-80s%-80s01.01.8500.00.00%-8d%-44s%-8d%-8d%-4d",
		0, "X X X simulated", "Startdate X X X ospdim_simulation", 256*(signals+1), "EDF+C", p.samples/rate, 1, signals)
	for _, e := range montage {
		fmt.Fprintf(&b, "%-16s", e.name)
	}
	fmt.Fprintf(&b, "%-16s", "EDF Annotations")
	for _, field := range []struct {
		width      int
		eeg, notes any
	}{
		{80, "simulated", ""}, {8, "uV", ""}, {8, -3276.8, -1}, {8, 3276.7, 1},
		{8, -32768, -32768}, {8, 32767, 32767}, {80, "", ""}, {8, rate, noteBytes / 2}, {32, "", ""},
	} {
		for range montage {
			fmt.Fprintf(&b, "%-*v", field.width, field.eeg)
		}
		fmt.Fprintf(&b, "%-*v", field.width, field.notes)
	}
	return b.Bytes()
}
