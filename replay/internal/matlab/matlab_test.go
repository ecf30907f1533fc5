package matlab_test

import (
	"math"
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestPlainArrays(t *testing.T) { ft.Run(t, plainCases()) }

func TestStructs(t *testing.T) { ft.Run(t, structCases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, append(plainCases(), structCases()...)) }

func row(v ...float64) ft.Matrix { return ft.Doubles(1, v...) }

func texts(all ...string) ft.Matrix {
	var cells []ft.Matrix
	for _, s := range all {
		cells = append(cells, ft.Chars(s))
	}
	return ft.Cells(cells...)
}

var names = texts("C3", "C4")

func plainCases() []ft.Case {
	const three = `3×70 from NaN ["1" "2" "1"]`
	y, x := row(1, 2, 1), ft.Ramp(3, 2, 70)
	ordered := func(axes, first string, dims ...int32) ft.Case {
		return ft.Case{Name: axes, Data: ft.MAT(ft.Compressed(ft.Ramp(dims...)("data")), y("label")), Want: ft.Facts{"trials": three, "first": first, "warnings": axes}}
	}
	const by1, by2, by3, by6 = "0 1 2 3 4 5 6 7 8 9 10 11", "0 2 4 6 8 10 12 14 16 18 20 22", "0 3 6 9 12 15 18 21 24 27 30 33", "0 6 12 18 24 30 36 42 48 54 60 66"
	square := ft.MAT(ft.Ramp(2, 70, 2)("data"), row(1, 2)("y"), names("ch_names"))
	halves := ft.MAT(x("x_test"), row(5, 5, 6)("y_test"), x("x_train"), y("y_train"))
	people := ft.MAT(ft.Structs("X y", x, y)("ann"), ft.Structs("X y", x, row(2, 2, 2))("bob"), row(100)("fs"))
	codes := make([]float64, 300)
	codes[50] = 7
	times := make([]float64, 300)
	for i := range times {
		times[i] = float64(i) / 200
	}
	return []ft.Case{
		{Name: "the keys of an npz", Data: ft.MAT(x("X"), y("y"), row(100)("sfreq"), row(-0.5)("tmin"), names("ch_names")),
			Want: ft.Facts{"format": "MAT", "channels": "C3 C4", "rate": "100", "first": by6, "trials": `3×70 from -0.5 ["1" "2" "1"]`}},
		ordered("trials × samples × channels", by3, 3, 70, 2),
		ordered("channels × samples × trials", by2, 2, 70, 3),
		ordered("samples × channels × trials", by1, 70, 2, 3),
		ordered("channels × trials × samples", by6, 2, 3, 70),
		ordered("samples × trials × channels", by1, 70, 3, 2),
		{Name: "as many trials as channels", Data: square, Want: ft.Facts{"error": "--axes trials,samples,channels or --axes channels,samples,trials"}},
		{Name: "EEGLAB's xmin", Data: ft.MAT(x("X"), y("y"), row(100)("sfreq"), row(-0.5)("xmin")), Want: ft.Facts{"trials": `3×70 from -0.5 ["1" "2" "1"]`}},
		{Name: "the rate from the times", Data: ft.MAT(ft.Ramp(2, 300)("data"), row(times...)("times")), Want: ft.Facts{"rate": "200"}},
		{Name: "axes given", Data: square, Options: raw.Options{Axes: "channels,samples,trials"}, Want: ft.Facts{"last": "1 3 5 7 9 11 13 15 17 19 21 23"}},
		{Name: "neither labels nor names", Data: ft.MAT(x("data")), Want: ft.Facts{"error": "--axes"}},
		{Name: "settled by --channels", Data: ft.MAT(x("data")), Options: raw.Options{Columns: 2}, Want: ft.Facts{"trials": "3×70 from NaN []"}},
		{Name: "a row for each class", Data: ft.MAT(x("X"), ft.Doubles(2, 1, 0, 0, 1, 1, 0)("y")), Want: ft.Facts{"trials": `3×70 from NaN ["0" "1" "0"]`}},
		{Name: "too few labels", Data: ft.MAT(x("X"), row(1, 2, 1, 2)("y")), Want: ft.Facts{"error": "4 labels for 3 trials"}},
		{Name: "training and test", Data: halves, Want: ft.Facts{"trials": three, "warnings": "--stream x_test"}},
		{Name: "the test half", Data: halves, Options: raw.Options{Stream: "x_test"}, Want: ft.Facts{"trials": `3×70 from NaN ["5" "5" "6"]`}},
		{Name: "unusual names", Data: ft.MAT(ft.Ramp(3, 2, 90)("foo"), y("bar"), names("clab")), Want: ft.Facts{"warnings": `if "bar" holds them`}},
		{Name: "labels named", Data: ft.MAT(x("X"), y("bar")), Options: raw.Options{Markers: "bar"}, Want: ft.Facts{"trials": three}},
		{Name: "two large arrays", Data: ft.MAT(ft.Ramp(2, 300)("a"), ft.Ramp(2, 300)("b")), Want: ft.Facts{"error": "--stream a"}},
		{Name: "label names the channels", Data: ft.MAT(x("data"), names("label"), y("y")), Want: ft.Facts{"channels": "C3 C4", "trials": three}},
		{Name: "categorical labels", Data: ft.MAT(x("X"), ft.Object("y"), names("ch_names")), Want: ft.Facts{"warnings": "cellstr(y)"}},
		{Name: "milliseconds", Data: ft.MAT(ft.Ramp(3, 2, 4)("X"), y("y"), row(-10, 0, 10, 20)("times")), Want: ft.Facts{"rate": "100", "trials": `3×4 from -0.01 ["1" "2" "1"]`}},
		{Name: "two structs", Data: people, Want: ft.Facts{"error": "--stream ann"}},
		{Name: "one of two structs", Data: people, Options: raw.Options{Stream: "bob"}, Want: ft.Facts{"rate": "100", "trials": `3×70 from NaN ["2" "2" "2"]`}},
		{Name: "a struct for each trial", Data: ft.MAT(ft.Structs("data label", ft.Ramp(2, 3), ft.Chars("left"), ft.Doubles(2, 9, 0, 8, 0, 7, 0), ft.Chars("right"))("trials")),
			Want: ft.Facts{"first": "0 2 4 9 8 7", "trials": `2×3 from NaN ["left" "right"]`}},
		{Name: "cells of two sizes", Data: ft.MAT(ft.Cells(ft.Ramp(2, 3), ft.Ramp(2, 4))("X")), Want: ft.Facts{"error": "one size"}},
		{Name: "continuous", Data: ft.MAT(ft.Ramp(300, 2)("data"), row(codes...)("marker"), row(100)("Fs")), Want: ft.Facts{"first": by1, "events": "7@0.5"}},
		{Name: "cues in samples", Data: ft.MAT(ft.Ramp(300, 2)("X"), row(51, 101)("pos"), row(1, 2)("y"), row(100)("fs")), Want: ft.Facts{"events": "1@0.5 2@1", "warnings": "in samples"}},
		{Name: "a table of events", Data: ft.MAT(ft.Ramp(300, 2)("X"), ft.Structs("onset type", row(1), ft.Chars("left"), row(2), ft.Chars("right"))("events"), row(100)("fs")),
			Want: ft.Facts{"events": "left@1 right@2", "warnings": "in seconds"}},
		{Name: "cues under other names", Data: ft.MAT(ft.Ramp(300, 2)("X"), row(5, 9, 70)("when")), Want: ft.Facts{"warnings": `any of "when"`}},
		{Name: "covariances last", Data: ft.MAT(ft.Ramp(2, 2, 3)("covs"), y("y")), Want: ft.Facts{"covariances": "[0 2 1 3 4 6 5 7 8 10 9 11]"}},
		{Name: "cut short", Data: ft.MAT(x("X"))[:500], Want: ft.Facts{"error": "cut short"}},
	}
}

func structCases() []ft.Case {
	signal, nan := ft.Ramp(6, 2), math.NaN()
	berlin := func(marks ft.Matrix) string {
		return ft.MAT(signal("cnt"), marks("mrk"), ft.Structs("fs clab classes", row(10), names, texts("left", "foot"))("nfo"))
	}
	third := berlin(ft.Structs("pos y className", row(2, 4), row(1, nan), texts("right", "foot")))
	published := func(y ...float64) map[string]string {
		return map[string]string{"true_labels_aa.mat": ft.MAT(row(y...)("true_y"))}
	}
	lee := func(y ...float64) ft.Matrix {
		return ft.Structs("x t fs y_dec chan", signal, row(2, 4), row(10), row(y...), names)
	}
	trip := func(fields string, values ...ft.Matrix) string {
		return ft.MAT(ft.Structs("label "+fields, append([]ft.Matrix{names}, values...)...)("data"))
	}
	trials, time := ft.Cells(ft.Ramp(2, 3), ft.Ramp(2, 2)), ft.Cells(row(-0.1, 0, 0.1), row(0, 0.1))
	coded := trip("trial time trialinfo", trials, time, ft.Doubles(2, 9, 9, 1, 2, 5, 6))
	events := ft.Structs("event", ft.Structs("type sample value", ft.Chars("STATUS"), row(12), row(3), ft.Chars("left"), row(13), row()))
	marked := ft.Structs("previous", ft.Structs("artfctdef", ft.Structs("visual", ft.Structs("artifact", ft.Doubles(3, 22, 12, 15, 30, 12, 16)))))
	return []ft.Case{
		{Name: "FieldTrip's artefacts", Data: trip("trial time sampleinfo cfg", ft.Cells(ft.Ramp(2, 3)), ft.Cells(row(0, 0.1, 0.2)), row(11, 13), marked),
			Want: ft.Facts{"bad": "artfctdef@0.1+0.1"}},
		{Name: "artefacts in trials", Data: trip("trial time sampleinfo cfg", trials, time, ft.Doubles(2, 11, 21, 13, 22), marked),
			Want: ft.Facts{"bad": "artfctdef@0.1+0.1 artfctdef@0.5+0.1"}},
		{Name: "artefacts that cannot be placed", Data: trip("trial time cfg", trials, time, marked), Want: ft.Facts{"bad": "", "warnings": "ft_rejectartifact"}},
		{Name: "Competition IV 1", Data: berlin(ft.Structs("pos y", row(2, 4), row(1, -1))),
			Want: ft.Facts{"format": "MAT (Berlin)", "channels": "C3 C4", "first": "0 0.1 0.2 0.3 0.4 0.5", "events": "foot@0.1 left@0.3"}},
		{Name: "Competition III 4a", Path: "data_set_IVa_aa.mat", Data: third, Want: ft.Facts{"events": "right@0.1 withheld@0.3", "warnings": "true_labels_aa.mat"}},
		{Name: "with its true labels", Path: "data_set_IVa_aa.mat", Data: third, Beside: published(1, 2), Want: ft.Facts{"events": "right@0.1 foot@0.3"}},
		{Name: "with another's labels", Path: "data_set_IVa_aa.mat", Data: third, Beside: published(2, 2), Want: ft.Facts{"error": "agrees"}},
		{Name: "BBCI toolbox", Data: ft.MAT(ft.Structs("x fs clab", ft.Doubles(3, 1, 2, 3, 4, 5, 6), row(10), names)("cnt"),
			ft.Structs("time y className", row(100, 200, 300), ft.Doubles(2, 0, 1, 1, 0, 1, 0), texts("left", "right"))("mrk")),
			Want: ft.Facts{"first": "1 2 3", "events": "right@0 left@0.1 left@0.2"}},
		{Name: "Lee2019", Data: ft.MAT(lee(2, 2)("EEG_MI_test"), lee(1, 2)("EEG_MI_train")),
			Want: ft.Facts{"count": "12", "gaps": "0.6+0", "events": "right@0.1 left@0.3 left@0.7 left@0.9"}},
		{Name: "Lee2019's lights", Data: ft.MAT(ft.Structs("x t fs y_class chan", signal, row(2), row(10), texts("left"), names)("EEG_SSVEP_train")), Want: ft.Facts{"events": "SSVEP left@0.1"}},
		{Name: "FieldTrip's trials", Data: coded, Want: ft.Facts{"rate": "10", "first": "0 2 4 NaN 0 2", "trials": `2×3 from -0.1 ["1" "2"]`, "warnings": "--markers 3"}},
		{Name: "trialinfo that numbers the trials", Data: trip("trial time trialinfo", ft.Ramp(4, 2, 3), row(0, 0.1, 0.2), ft.Doubles(4, 1, 2, 3, 4, 2, 1, 1, 2)),
			Want: ft.Facts{"trials": `4×3 from 0 ["2" "1" "1" "2"]`, "warnings": "column 2"}},
		{Name: "another column of trialinfo", Data: coded, Options: raw.Options{Markers: "3"}, Want: ft.Facts{"trials": `2×3 from -0.1 ["5" "6"]`}},
		{Name: "FieldTrip's time-locked trials", Data: trip("trial time", ft.Ramp(2, 2, 3), row(0, 0.1, 0.2)), Want: ft.Facts{"last": "2 6 10 3 7 11", "trials": "2×3 from 0 []"}},
		{Name: "FieldTrip's raw data", Data: trip("trial time sampleinfo cfg", ft.Cells(ft.Ramp(2, 3)), ft.Cells(row(0, 0.1, 0.2)), row(11, 13), events),
			Want: ft.Facts{"first": "0 2 4", "trials": "", "events": "3@0.1 left@0.2"}},
		{Name: "trials on the recording's clock", Data: trip("trial time", trials, ft.Cells(row(0, 0.1, 0.2), row(900, 900.1))), Want: ft.Facts{"error": "time axis"}},
		{Name: "a trial without its times", Data: trip("trial time", trials, ft.Cells(row(0, 0.1, 0.2), row(0))), Want: ft.Facts{"error": "do not fit"}},
	}
}
