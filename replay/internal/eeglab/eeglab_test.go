package eeglab_test

import (
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

func scalar(v float64) ft.Matrix { return ft.Doubles(1, v) }

// set returns two channels of six samples at 2 Hz, as epochs from -0.5 s if there are several trials.
func set(trials float64, data ft.Matrix, events ...ft.Matrix) string {
	return ft.MAT(ft.Structs("nbchan pnts trials srate xmin data chanlocs event",
		scalar(2), scalar(6/trials), scalar(trials), scalar(2), scalar(-0.5), data,
		ft.Structs("labels type", ft.Chars("C3"), ft.Doubles(0), ft.Chars("E2"), ft.Chars("EOG")),
		ft.Structs("type latency", events...))("EEG"))
}

func cases() []ft.Case {
	inside := ft.Doubles(2, 1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6)
	fdt := ft.Pack([]float32{1, -1, 2, -2, 3, -3, 4, -4, 5, -5, 6, -6})
	outside := func(name, file, data string, want ft.Facts) ft.Case {
		return ft.Case{Name: name, Path: "a.set", Data: set(1, ft.Chars("old.fdt")), Beside: map[string]string{file: data}, Want: want}
	}
	return []ft.Case{
		{Name: "continuous", Data: set(1, inside, scalar(769), scalar(2), ft.Chars("boundary"), scalar(3.5)),
			Want: ft.Facts{"channels": "C3 E2(other)", "first": "1 2 3 4 5 6", "events": "769@0.5 boundary@1.25", "gaps": "1.5+0"}},
		{Name: "epoched", Data: set(2, inside, ft.Chars("cross"), scalar(-0.2), ft.Chars("left"), scalar(2), ft.Chars("cross"), scalar(4), ft.Chars("right"), scalar(5)),
			Want: ft.Facts{"trials": `2×3 from -0.5 ["left" "right"]`, "last": "-1 -2 -3 -4 -5 -6"}},
		{Name: "two events at time 0", Data: set(2, inside, ft.Chars("beep"), scalar(2), ft.Chars("left"), scalar(2), ft.Chars("beep"), scalar(5), ft.Chars("right"), scalar(5)),
			Want: ft.Facts{"trials": `2×3 from -0.5 ["left" "right"]`}},
		{Name: "cut within an epoch", Path: "a.set", Data: set(2, ft.Chars("a.fdt")), Beside: map[string]string{"a.fdt": fdt[:40]},
			Want: ft.Facts{"first": "1 2 3", "warnings": "3 of 6"}},
		outside("fdt", "old.fdt", fdt, ft.Facts{"first": "1 2 3 4 5 6"}),
		outside("renamed", "a.fdt", fdt, ft.Facts{"count": "6", "warnings": "using a.fdt"}),
		outside("cut short", "old.fdt", fdt[:20], ft.Facts{"last": "-1 -2", "warnings": "2 of 6"}),
		outside("another recording's fdt", "old.fdt", fdt+fdt, ft.Facts{"error": "24 numbers"}),
		outside("no fdt", "b.fdt", fdt, ft.Facts{"error": "not beside it"}),
	}
}
