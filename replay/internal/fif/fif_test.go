package fif_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay/internal/find"
	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

func tag(kind, typ int32, values ...any) string {
	var b []byte
	for _, v := range values {
		if s, ok := v.(string); ok {
			v = []byte(s)
		}
		b, _ = binary.Append(b, binary.BigEndian, v)
	}
	head, _ := binary.Append(nil, binary.BigEndian, []int32{kind, typ, int32(len(b)), 0})
	return string(head) + string(b)
}

func ints(kind int32, v ...int32) string     { return tag(kind, 3, v) }
func floats(kind int32, v ...float32) string { return tag(kind, 4, v) }
func words(kind int32, s string) string      { return tag(kind, 10, s) }

func block(kind int32, tags ...string) string {
	return ints(104, kind) + strings.Join(tags, "") + ints(105, kind)
}

// channel has a range of 2, and a calibration that makes each step 1 µV if it is in volts.
func channel(name string, kind int32) string {
	gain := map[bool]float32{true: 0.5, false: 0.5e-6}[kind == 3]
	return tag(203, 30, []int32{0, 0, kind}, []float32{2, gain}, [13]int32{}, []int32{107, 0}, name, make([]byte, 16-len(name)))
}

var two = channel("C3", 2) + channel("EOG", 202)

// fif returns a file at 10 Hz.
func fif(info string, blocks ...string) string {
	person := block(106, words(403, "Surname"), floats(201, 99))
	return tag(100, 31, [5]int32{}) + block(100, block(101, person, floats(201, 10), info), strings.Join(blocks, ""))
}

func notes(labels string, times ...float32) string {
	return block(3810, floats(3568, times[:len(times)/2]...), floats(3569, times[len(times)/2:]...), words(206, labels))
}

func link(role int32, name string) string { return block(118, ints(115, role), words(118, name)) }

// epochs returns two epochs of two samples, 2 s apart.
func epochs(more ...string) string {
	return block(373, block(361, ints(3561, 10, 0, 1, 30, 0, 7), words(206, "cue:left:1")), ints(208, -1), ints(209, 0),
		tag(302, 1<<30|4, []float32{2, 4, -2, -4, 6, 8, -6, -8}, []int32{2, 2, 2, 3}), strings.Join(more, ""))
}

func gzipped(s string) string {
	var out bytes.Buffer
	z := gzip.NewWriter(&out)
	fmt.Fprint(z, s)
	z.Close()
	return out.String()
}

var (
	pair  = floats(300, 1, -1, 2, -2)
	six   = pair + pair + pair
	start = fif(two, block(102, ints(208, 5), pair, link(2, "a_raw-1.fif")))
	rest  = fif(two, block(102, ints(208, 7), link(1, "a_raw.fif"), floats(300, 3, -3)))
)

func cases() []ft.Case {
	of := func(name, info, data string, want ft.Facts) ft.Case {
		return ft.Case{Name: name, Data: fif(info, block(102, data)), Want: want}
	}
	split := func(name, part, data string, want ft.Facts) ft.Case {
		return ft.Case{Name: name, Path: "a_raw.fif", Data: start, Beside: map[string]string{part: data}, Want: want}
	}
	date := func(seconds float64) string { return tag(204, 5, []float64{seconds, 0}) }
	dated := func(note string) string { return note[:len(note)-20] + date(1001) + note[len(note)-20:] }
	both, complexes := ft.Facts{"first": "1 2", "last": "-1 -2"}, ft.Facts{"first": "1 2", "last": "-1 -2", "warnings": "real part"}
	whole, cutEpochs := fif(two, block(102, six)), fif(two, epochs())
	projector := func(names string, active int32) string {
		return block(314, words(233, "average"), words(3417, names), ints(3560, active))
	}
	return []ft.Case{
		of("buffers of several sizes", two, pair+pair+floats(300, 3, -3), ft.Facts{"format": "FIF", "channels": "C3 EOG(other)", "rate": "10", "first": "1 2 1 2 3"}),
		of("short", two, tag(300, 16, []int16{1, -1, 2, -2}), both),
		of("int", two, ints(300, 1, -1, 2, -2), both),
		of("double", two, tag(300, 5, []float64{1, -1, 2, -2}), both),
		of("complex", two, tag(300, 20, []float32{1, 9, -1, 9, 2, 9, -2, 9}), complexes),
		of("complex double under MNE's wrong type", two+ints(202, 5), tag(300, 20, []float64{1, 9, -1, 9, 2, 9, -2, 9}), complexes),
		of("packed", two, tag(300, 23, "12345678"), ft.Facts{"error": "type 23"}),
		of("a skip", two, pair+ints(301, 1)+pair, ft.Facts{"first": "1 2 NaN NaN 1 2"}),
		of("an absurd skip", two, pair+ints(301, 1<<30)+pair, ft.Facts{"error": "jump by"}),
		of("a buffer of another width", two, floats(300, 1, 2, 3), ft.Facts{"error": "does not fit"}),
		of("the sum of the trigger lines", channel("STI 001", 3)+channel("STI 014", 3), floats(300, 0, 0, 5, 1, 0, 0, 0, 2), ft.Facts{"events": "1@0.1 2@0.3", "others": "STI 001"}),
		of("channels without a type", channel("C3", 502)+channel("C4", 502), pair, ft.Facts{"channels": "C3 C4"}),
		of("long and bad names", two+block(113, words(258, "C3 over the left hand area"))+block(113)+block(359, words(3507, "C3")), pair,
			ft.Facts{"bad channels": "C3 over the left hand area"}),
		of("an idle projector", two+projector("C3", 0), pair, ft.Facts{"warnings": `("average") are not applied`}),
		of("projectors that change nothing", two+projector("C3", 1)+projector("EOG", 0), pair, both),
		{Name: "cropped", Data: fif(two, notes("gone:a{COLON}b:BAD", 1, 1000.1, 1000.3, 2, 1000.1, 1000.5), block(102, ints(208, 10000), six)),
			Want: ft.Facts{"events": "a:b@0.1 BAD@0.3", "bad": "BAD@0.3+0.2"}},
		{Name: "a skip at the start", Data: fif(two, notes("a", 0.5, 0.5), block(102, ints(301, 2), pair)), Want: ft.Facts{"first": "1 2", "events": "a@0.1"}},
		{Name: "cropped within a cue", Data: fif(two, notes("a:b:a", 1, 1, 1.1, 1.1, 1.1, 1.3), block(102, ints(208, 10), six)), Want: ft.Facts{"events": "a@0(clipped) b@0 a@0.1"}},
		{Name: "annotations with their own date", Data: fif(two+ints(204, 1000, 0), dated(notes("a", 0.2, 0.2)), block(102, ints(208, 10), six)), Want: ft.Facts{"events": "a@0.2"}},
		{Name: "annotations without the date", Data: fif(two+ints(204, 1000, 0), notes("a", 0.2, 0.2), block(102, ints(208, 10), six)), Want: ft.Facts{"events": "a@0.2"}},
		{Name: "a join", Data: fif(two, notes("BAD boundary:EDGE boundary", 0.3, 0.3, 0.3, 0.3), block(102, six)), Want: ft.Facts{"gaps": "0.3+0"}},
		{Name: "events beside it", Path: "a_raw.fif", Data: fif(two, block(102, ints(208, 10), six)),
			Beside: map[string]string{"a-eve.fif": tag(100, 31, [5]int32{}) + block(361, ints(3561, 12, 0, 4))}, Want: ft.Facts{"events": "4@0.2"}},
		{Name: "events as text", Path: "a_raw.fif", Data: fif(two, block(102, ints(208, 10), six)), Options: raw.Options{Markers: "a-eve.txt"},
			Beside: map[string]string{"a-eve.txt": "12 0 4\n"}, Want: ft.Facts{"events": "4@0.2"}},
		{Name: "annotations as text, resaved on Windows", Path: "a_raw.fif", Data: fif(two, block(102, ints(208, 10), six)), Options: raw.Options{Markers: "a-annot.txt"},
			Beside: map[string]string{"a-annot.txt": "\ufeff# MNE-Annotations\r\n# onset, duration, description\r\n1.2,0.0,left\r\n"},
			Want:   ft.Facts{"events": "left@0.2", "warnings": "1 s before the first sample"}},
		split("split", "a_raw-1.fif", rest, ft.Facts{"first": "1 2 3"}),
		split("split and gzipped", "a_raw-1.fif.gz", gzipped(rest), ft.Facts{"first": "1 2 3"}),
		split("a part is missing", "b.fif", rest, ft.Facts{"first": "1 2", "warnings": `continues in "a_raw-1.fif"`}),
		split("a part of another recording", "a_raw-1.fif", whole, ft.Facts{"error": "another recording"}),
		{Name: "parts in a circle", Path: "a-epo.fif", Data: fif(two, epochs(link(2, "a-epo.fif"))), Want: ft.Facts{"error": "circle"}},
		{Name: "epochs", Data: fif(two, epochs()), Want: ft.Facts{"first": "1 2 3 4", "last": "-1 -2 -3 -4", "trials": `2×2 from -0.1 ["cue:left" "7"]`}},
		{Name: "labels from the metadata", Data: fif(two, epochs(block(3811, words(206, `[{"hand":"left"},{"hand":2.0}]`)))), Options: raw.Options{Markers: "Hand"},
			Want: ft.Facts{"trials": `2×2 from -0.1 ["left" "2"]`}},
		{Name: "joined within a cue", Data: fif(two, notes("a:EDGE boundary:a", 0.1, 0.5, 0.5, 0.3, 0.5, 0.6), block(102, six, six)),
			Want: ft.Facts{"events": "a@0.1 EDGE boundary@0.5 a@0.5(clipped)"}},
		{Name: "a bad epoch", Data: fif(two, epochs(notes("BAD", 3, 9))), Want: ft.Facts{"bad": "BAD@0.3+0.1"}},
		{Name: "cut within a buffer", Data: whole[:len(whole)-44], Want: ft.Facts{"first": "1 2 1 2 1", "warnings": "cut short"}},
		{Name: "cut within an epoch", Data: cutEpochs[:len(cutEpochs)-60], Want: ft.Facts{"first": "1 2", "warnings": "cut short"}},
		{Name: "cut within the header", Data: whole[:200], Want: ft.Facts{"error": "cut short"}},
		{Name: "tags in a circle", Data: ft.Patch(whole, 48, "\x00\x00\x00\x24"), Want: ft.Facts{"error": "damaged"}},
		{Name: "averages", Data: fif(two, block(104)), Want: ft.Facts{"error": "averages"}},
	}
}

func TestThePartsOfASplitFileArePlayedOnce(t *testing.T) {
	whole := fif(two, block(102, six))
	for want, files := range map[string]map[string]string{
		"a_raw.fif":                   {"a_raw.fif": start, "a_raw-1.fif": rest},
		"a_raw.fif.gz":                {"a_raw.fif.gz": gzipped(start), "a_raw.fif-1.gz": gzipped(rest)},
		"x_split-01_eeg.fif":          {"x_split-01_eeg.fif": start, "x_split-02_eeg.fif": rest},
		"renamed.fif":                 {"renamed.fif": start, "a_raw-1.fif": rest},
		"a-epo.fif":                   {"a-epo.fif": fif(two, epochs(link(2, "a-epo-1.fif"))), "a-epo-1.fif": fif(two, epochs())},
		"day-1.fif day-2.fif day.fif": {"day.fif": whole, "day-1.fif": whole, "day-2.fif": whole},
	} {
		dir := t.TempDir()
		var named []string
		for name, data := range files {
			named = append(named, filepath.Join(dir, name))
			if err := os.WriteFile(named[len(named)-1], []byte(data), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		for _, paths := range [][]string{{dir}, named} {
			groups, err := find.Person(paths)
			var got []string
			for _, g := range groups {
				for _, file := range g.Files {
					got = append(got, filepath.Base(file))
				}
			}
			if err != nil || strings.Join(got, " ") != want {
				t.Errorf("%q, %v; want %s", got, err, want)
			}
		}
	}
}
