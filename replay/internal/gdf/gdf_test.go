package gdf_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

// file returns channels of int16 at 4 Hz, one sample a record, in steps of 1 mV up to ±100.
func file(version float64, names []string, samples []int16, positions []uint32, codes []uint16) string {
	n := len(names)
	h := ft.Patch(strings.Repeat("\x00", 256*(n+1)), 0, fmt.Sprintf("GDF %.2f", version))
	put := func(offset int, values ...any) { h = ft.Patch(h, offset, ft.Pack(values...)) }
	put(184, int64(256*(n+1)))
	put(236, int64(len(samples)/n), uint32(1), uint32(4), uint32(n))
	table := ft.Pack(uint32(4<<8|1), uint32(len(codes)))
	fields := map[int]any{96: "mV\x00\x00junk", 104: -100.0, 112: 100.0, 120: int64(-100), 128: int64(100), 216: uint32(1), 220: uint32(3)}
	if version > 1.9 {
		put(184, int64(n+1))
		table = ft.Pack(uint32(len(codes)<<8|1), float32(4))
		delete(fields, 96)
		fields[102], fields[120], fields[128] = uint16(4274), -100.0, 100.0
	}
	if version >= 2.21 {
		put(244, 0.25)
	}
	for i, name := range names {
		put(256+16*i, name)
		for at, v := range fields {
			put(256+at*n+i*len(ft.Pack(v)), v)
		}
	}
	return h + ft.Pack(samples, table, positions, codes)
}

func cases() (cases []ft.Case) {
	pair, samples := []string{"C3", "C4"}, []int16{1, 2, -100, 100, 3, 4}
	for _, version := range []float64{1.25, 1.99, 2.51} {
		cases = append(cases, ft.Case{
			Name: fmt.Sprint(version, " with samples at the limits"),
			Data: file(version, pair, samples, []uint32{3, 1, 2, 3}, []uint16{770, 769, 32767, 32766}),
			Want: ft.Facts{"rate": "4", "first": "1000 -100000 3000", "last": "2000 100000 4000", "limits": "-100000 100000", "events": "769@0 770@0.5 32766@0.5", "gaps": "0.5+0"},
		})
	}
	stored := strings.Fields("EEG-Fz EEG EEG EEG EEG EEG EEG EEG-C3 EEG EEG-Cz EEG EEG-C4 EEG EEG EEG EEG EEG EEG EEG EEG-Pz EEG EEG EOG-left EOG-central EOG-right")
	withheld := file(1.99, pair, samples, []uint32{3, 1}, []uint16{783, 783})
	labels := func(classes ...float64) string { return ft.MAT(ft.Doubles(len(classes), classes...)("classlabel")) }
	named := ft.Facts{"events": "772@0 769@0.5"}
	return append(cases, []ft.Case{
		{Name: "2a channels", Data: file(1.99, stored, make([]int16, 25), nil, nil),
			Want: ft.Facts{"channels": "EEG-" + strings.Join(raw.Graz2a[:22], " EEG-") + " EOG-left EOG-central EOG-right"}},
		{Name: "a flagged trial", Data: file(1.99, pair, samples, []uint32{1, 3}, []uint16{1023, 769}), Want: ft.Facts{"events": "1023@0 769@0.5", "bad": "", "warnings": "flags 1 trial"}},
		{Name: "labels beside", Path: "A01E.gdf", Data: withheld, Beside: map[string]string{"A01E.mat": labels(4, 1)}, Want: named},
		{Name: "labels as unpacked", Path: "A01E.gdf", Data: withheld, Beside: map[string]string{"true_labels/A01E.mat": labels(4, 1), "A01E.mat": ft.MAT()}, Want: named},
		{Name: "labels given", Data: withheld, Beside: map[string]string{"y.txt": "class\r\n4\r\n1\r\n"}, Options: raw.Options{Labels: "y.txt"}, Want: named},
		{Name: "bare list", Data: withheld, Beside: map[string]string{"y.txt": "\"4\"\n1.0\n"}, Options: raw.Options{Labels: "y.txt"}, Want: named},
		{Name: "labels in a table", Data: withheld, Beside: map[string]string{"y.csv": "Day 2\n,classlabel,note\n0,4,x\n,,\n1,\"1\",\n"}, Options: raw.Options{Labels: "y.csv"}, Want: named},
		{Name: "a label missing", Data: withheld, Beside: map[string]string{"y.csv": "label\nn/a\n4\n1\n"}, Options: raw.Options{Labels: "y.csv"}, Want: ft.Facts{"error": "line 2"}},
		{Name: "folder given", Data: withheld, Beside: map[string]string{"y/recording.mat": labels(4, 1)}, Options: raw.Options{Labels: "y"}, Want: named},
		{Name: "no labels", Data: withheld, Want: ft.Facts{"events": "783@0 783@0.5", "warnings": "give --labels"}},
		{Name: "too few labels", Data: withheld, Beside: map[string]string{"recording.mat": labels(1)}, Want: ft.Facts{"error": "1 labels for 2"}},
		{Name: "labels from 0", Data: withheld, Beside: map[string]string{"recording.mat": labels(1, 0)}, Want: ft.Facts{"error": "not a class"}},
		{Name: "cut in the samples", Data: withheld[:768+9], Want: ft.Facts{"count": "2", "warnings": "events are lost"}},
		{Name: "cut in the events", Data: cases[0].Data[:len(cases[0].Data)-5], Want: ft.Facts{"events": "770@0.5", "warnings": "1 of 4 events"}},
		{Name: "absurd event count", Data: ft.Patch(cases[0].Data, 768+12+4, ft.Pack(uint32(math.MaxUint32))), Want: ft.Facts{"count": "3", "warnings": "damaged"}},
		{Name: "absurd record count", Data: ft.Patch(withheld[:768+12], 236, ft.Pack(int64(math.MaxInt64))), Want: ft.Facts{"count": "3", "warnings": "cut short"}},
	}...)
}
