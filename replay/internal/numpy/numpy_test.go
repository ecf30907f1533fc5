package numpy_test

import (
	"archive/zip"
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/npz"
	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

func npy(descr string, fortran bool, shape string, values any) string {
	order := map[bool]string{true: "True", false: "False"}[fortran]
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", descr, order, shape)
	return ft.Pack(npz.Magic+"\x01\x00", uint16(len(header)), header, values)
}

// archive takes keys and .npy files in turn.
func archive(members ...string) string {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	for ; len(members) > 0; members = members[2:] {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: members[0] + ".npy"})
		fmt.Fprint(w, members[1])
	}
	z.Close()
	return out.String()
}

func ramp(n int) []int16 {
	values := make([]int16, n)
	for i := range values {
		values[i] = int16(i)
	}
	return values
}

func cases() []ft.Case {
	vector := func(v ...float64) string { return npy("<f8", false, fmt.Sprint(len(v), ","), v) }
	names := npy("|S2", false, "2,", "C3C4")
	trials, long := npy("<i2", false, "2, 2, 3", ramp(12)), npy("<i2", false, "300, 2", ramp(600))
	covariances := npy("<f4", false, "1, 2, 2", []float32{2, 1, 1, 3})
	return []ft.Case{
		{Name: "trials", Data: archive("X", trials, "y", vector(1, 2), "sfreq", vector(100), "tmin", vector(-0.5), "ch_names", names),
			Want: ft.Facts{"channels": "C3 C4", "rate": "100", "first": "0 1 2 6 7 8", "trials": `2×3 from -0.5 ["1" "2"]`}},
		{Name: "Fortran order", Data: npy("<i2", true, "2, 2, 3", ramp(12)), Want: ft.Facts{"rate": "0", "first": "0 4 8 1 5 9", "last": "2 6 10 3 7 11"}},
		{Name: "channels last", Data: archive("data", npy("<i2", false, "2, 3, 2", ramp(12)), "times", vector(-0.01, 0, 0.01)),
			Want: ft.Facts{"first": "0 2 4 6 8 10", "rate": "100", "trials": "2×3 from -0.01 []", "warnings": "samples × channels"}},
		{Name: "half precision with a spare axis", Data: npy("<f2", false, "1, 1, 1, 3", []uint16{0x3e00, 0xc000, 0x7e00}), Want: ft.Facts{"first": "1.5 -2 NaN"}},
		{Name: "covariances", Data: archive("covs", covariances, "y", npy("|S4", false, "1,", "left")), Want: ft.Facts{"covariances": "[2 1 1 3]", "trials": `1×0 from NaN ["left"]`}},
		{Name: "trials beside their covariances", Data: archive("X", trials, "covs", covariances), Want: ft.Facts{"first": "0 1 2 6 7 8"}},
		{Name: "bare covariances", Data: covariances, Want: ft.Facts{"covariances": "[2 1 1 3]"}},
		{Name: "MNE's events", Data: archive("eeg", long, "events", npy("<i2", false, "1, 3", []int16{50, 0, 7})), Options: raw.Options{Rate: 100},
			Want: ft.Facts{"count": "300", "last": "1 3 5 7 9 11 13 15 17 19 21 23", "events": "7@0.5"}},
		{Name: "cropped in MNE", Data: archive("X", long, "sfreq", vector(100), "first_samp", vector(30), "events", npy("<i2", false, "1, 3", []int16{50, 0, 7})),
			Want: ft.Facts{"events": "7@0.2"}},
		{Name: "cropped, in seconds", Data: archive("X", long, "sfreq", vector(100), "first_time", vector(0.25), "events", npy("<i2", false, "1, 3", []int16{50, 0, 7})),
			Want: ft.Facts{"events": "7@0.25"}},
		{Name: "events in seconds", Data: archive("X", long, "sfreq", vector(100), "events", npy("<f8", false, "1, 2", []float64{1.5, 7})),
			Want: ft.Facts{"events": "7@1.5", "warnings": "as seconds"}},
		{Name: "cropped annotations", Data: archive("X", long, "sfreq", vector(100), "first_samp", vector(50), "onset", vector(1), "duration", vector(2), "description", npy("|S3", false, "1,", "bad")),
			Want: ft.Facts{"bad": "bad@0.5+2"}},
		{Name: "events that were shifted already", Data: archive("X", long, "sfreq", vector(100), "first_samp", vector(80), "events", npy("<i2", false, "1, 3", []int16{50, 0, 7})),
			Want: ft.Facts{"warnings": "before first_samp"}},
		{Name: "MNE's bad channels", Data: archive("X", trials, "ch_names", names, "bads", npy("|S2", false, "1,", "C4")), Want: ft.Facts{"bad channels": "C4"}},
		{Name: "trials last", Data: archive("X", npy("<i2", false, "1, 3, 2", ramp(6)), "y", vector(1, 2)), Want: ft.Facts{"first": "0 2 4 1 3 5", "warnings": "channels × samples × trials"}},
		{Name: "MNE's annotations", Data: archive("X", long, "fs", vector(100), "onset", vector(2, 1), "description", names), Want: ft.Facts{"events": "C4@1 C3@2"}},
		{Name: "competition 2a", Data: archive("s", npy("|i1", false, "256, 25", make([]int8, 256*25)), "etyp", vector(769), "epos", vector(251)),
			Want: ft.Facts{"channels": strings.Join(raw.Graz2a, " "), "events": "769@1", "warnings": "IV 2a"}},
		{Name: "one-hot labels", Data: archive("X", trials, "y", npy("|u1", false, "2, 3", "\x00\x00\x01\x01\x00\x00")), Want: ft.Facts{"trials": `2×3 from NaN ["2" "0"]`}},
		{Name: "two labels each", Data: archive("X", trials, "y", npy("|u1", false, "2, 2", "\x01\x01\x01\x00")), Want: ft.Facts{"error": "4 labels for 2"}},
		{Name: "MNE's events as labels", Data: archive("X", trials, "events", npy("<i2", false, "2, 3", []int16{50, 0, 7, 90, 0, 8})), Want: ft.Facts{"trials": `2×3 from NaN ["7" "8"]`}},
		{Name: "pickled labels", Data: archive("X", trials, "y", npy("|O", false, "2,", "\x80\x02")), Want: ft.Facts{"trials": "2×3 from NaN []", "warnings": "pickled"}},
		{Name: "too few labels", Data: archive("X", trials, "y", vector(1)), Want: ft.Facts{"error": "1 labels for 2 trials"}},
		{Name: "a model", Data: archive("head_weight", vector(1)), Want: ft.Facts{"error": "--model"}},
		{Name: "cut short", Data: long[:len(long)-9], Want: ft.Facts{"count": "297", "warnings": "cut short"}},
		{Name: "absurd shape", Data: npy("<f8", false, "64, 1000000000", ramp(400)), Want: ft.Facts{"error": "cut short"}},
		{Name: "cut archive", Data: archive("X", trials)[:90], Want: ft.Facts{"error": "not a whole .npz"}},
	}
}
