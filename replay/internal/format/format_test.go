package format_test

import (
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay/internal/format"
	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRefusals(t *testing.T) {
	var zeros bytes.Buffer
	z := gzip.NewWriter(&zeros)
	if _, err := z.Write(make([]byte, 1<<20)); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	nested := ft.Doubles(1, 1)
	for range 500 {
		nested = ft.Cells(nested)
	}
	ft.Run(t, []ft.Case{
		{Name: "empty", Want: ft.Facts{"error": "recording: the file is empty"}},
		{Name: "picture", Path: "a.edf", Data: "\x89PNG\r\n\x1a\n\x00\x00", Want: ft.Facts{"error": "not a recording in a known format"}},
		{Name: "v7.3", Data: ft.Patch(ft.MAT(), 124, "\x00\x02"), Want: ft.Facts{"error": "'-struct', 's', '-v7')"}},
		{Name: "v7.3 without MATLAB", Path: "a.set", Data: ft.Patch(ft.MAT(), 124, "\x00\x02"), Want: ft.Facts{"error": "savemat('/a_v7.set'"}},
		{Name: "Neuroscan", Path: "a.eeg", Data: "Version 3.0\x00", Want: ft.Facts{"error": "read_raw_cnt('/a.eeg').save('/a_raw.fif')"}},
		{Name: "code for a name", Path: "$(x)'.cnt", Data: "\x00", Want: ft.Facts{"error": "read_raw_cnt('FILE')"}},
		{Name: "ANT", Path: "a.cnt", Data: "RF64\x04\xa1\x00\x00\x00\x00\x00\x00CNT ", Want: ft.Facts{"error": "read_raw_ant("}},
		{Name: "Neuroelectrics", Data: "<?xml version=\"1.0\"?>\n<nedf>", Want: ft.Facts{"error": "read_raw_nedf("}},
		{Name: "within EGI's folder", Path: "a.mff/signal1.bin", Data: "\x01\x00", Want: ft.Facts{"error": "read_raw_egi('/a.mff')"}},
		{Name: "OpenViBE", Path: "a.OV", Data: "\x01\x00", Want: ft.Facts{"error": "openvibe-convert"}},
		{Name: "Octave's text", Data: "# Created by Octave\n# name: a\n1 2\n3 4\n# name: b\n5 6\n", Want: ft.Facts{"error": "octave --eval"}},
		{Name: "deep nesting", Data: ft.MAT(nested("data")), Want: ft.Facts{"error": "no EEG"}},
		{Name: "escape in a name", Data: ft.MAT(ft.Doubles(0)("\x1b[2J")), Want: ft.Facts{"error": `"\x1b[2J"`}},
		{Name: "zeros that shrink a thousandfold", Data: strings.Repeat(zeros.String(), 100), Want: ft.Facts{"error": "decompresses to over"}},
	})
	for path, want := range map[string]string{"absent.edf": "check the path", t.TempDir(): "not a regular file"} {
		if _, err := format.Open(path, raw.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", path, err, want)
		}
	}
}

func TestIsRecording(t *testing.T) {
	dir, long := t.TempDir(), strings.Repeat("1\t2\n", 200)
	files := []struct {
		name, data string
		want       bool
	}{
		{"a.vhdr", "[Common Infos]", true}, {"a.eeg", "GDF 1.25", false}, {"a.vmrk", "[Common Infos]", false},
		{"damaged.EDF", "", true}, {"._damaged.EDF", "", false}, {"b.rec", "GDF 1.25", true}, {"b.fdt", "", false},
		{"A01E.mat", ft.MAT(ft.Doubles(1, 1)("classlabel")), false}, {"A01T.mat", ft.MAT(), true},
		{"c.dat", "HeaderLen= 9", true}, {"a_raw.fif", "", true}, {"a-ica.fif", "", false}, {"true_labels_aa.mat", ft.MAT(), false},
		{"samples.tsv", long, true}, {"sub-1_events.tsv", long, false}, {"ages.tsv", long[:80], false}, {"README", "Notes", false},
	}
	for _, f := range files {
		if err := os.WriteFile(filepath.Join(dir, f.name), []byte(f.data), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for _, f := range files {
		if got := format.IsRecording(filepath.Join(dir, f.name)); got != f.want {
			t.Errorf("%s: %v, want %v", f.name, got, f.want)
		}
	}
}
