package openbci_test

import (
	"fmt"
	"strings"
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

// rows returns n samples at rate whose stamps come in bursts, with row i as
// counter, 1 to channels, zeros up to the stamp's column, and marker.
func rows(separator string, n, channels, stampColumn int, rate float64, counter func(i int) int) (text string) {
	for i := range n {
		cells := []string{fmt.Sprint(counter(i) % 256)}
		for c := 1; c < stampColumn; c++ {
			cells = append(cells, fmt.Sprint(c*min(1, channels/c)))
		}
		marker := map[int]string{25: "1.000", 26: "1.000"}[i]
		cells = append(cells, fmt.Sprintf("%.3f", 1.6e9+float64(i/10*10)/rate), "0"+marker)
		text += strings.Join(cells, separator) + "\r\n"
	}
	return text
}

func cases() []ft.Case {
	steady, twos := func(i int) int { return i + 240 }, func(i int) int { return 2 * i }
	lossy := func(i int) int { return i + 240 + i/20 + i/25*10 }
	const title = "%OpenBCI Raw EEG Data\n%Number of channels = 4\n%Sample Rate = 250.0 Hz\n"
	const names = "Sample Index, EXG Channel 0, EXG Channel 1, EXG Channel 2, EXG Channel 3, Other, Timestamp, Marker Channel\n"
	ones := func(v string) string { return strings.TrimSpace(strings.Repeat(v+" ", 12)) }
	return []ft.Case{
		{Name: "declared count over column count", Data: title + rows(", ", 30, 4, 12, 250, steady), Want: ft.Facts{"channels": "? ? ? ?", "last": ones("4"), "events": ""}},
		{Name: "uneven stamps", Data: title + names + rows(",", 30, 4, 6, 100, steady), Want: ft.Facts{"format": "OpenBCI", "rate": "250", "gaps": "", "events": "1@0.1"}},
		{Name: "columns moved", Data: title + "Timestamp," + names + strings.Repeat("9,0,1,2,3,4,0,9,0\n", 12), Want: ft.Facts{"first": ones("1"), "last": ones("4")}},
		{Name: "lost samples", Data: title + rows(",", 30, 4, 8, 250, lossy), Want: ft.Facts{"gaps": "0.1+0.04", "warnings": "11 lost samples"}},
		{Name: "first row of zeros", Data: title + "0,0,0,0,0\n1,5000,1,1,1\n2,5000,1,1,1\n", Want: ft.Facts{"first": "0 5000 5000", "gaps": "0.004+0"}},
		{Name: "Cyton", Data: rows("\t", 30, 8, 22, 250, steady), Want: ft.Facts{"format": "BrainFlow", "rate": "250", "last": ones("8"), "events": "1@0.1"}},
		{Name: "Ganglion", Data: rows(",", 30, 4, 13, 200, steady), Want: ft.Facts{"rate": "200", "last": ones("4")}},
		{Name: "Daisy", Data: rows("\t", 600, 16, 30, 125, twos), Want: ft.Facts{"rate": "125", "last": ones("16"), "gaps": ""}},
		{Name: "synthetic board", Data: rows("\t", 600, 16, 30, 250, steady), Want: ft.Facts{"rate": "250", "warnings": "stamps suggest 250 Hz"}},
	}
}
