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
	const fif = "\x00\x00\x00\x64\x00\x00\x00\x1f\x00\x00\x00\x14\x00\x00\x00\x00"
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
		{Name: "FIF", Data: fif, Want: ft.Facts{"error": "mne.io.read_raw_fif("}},
		{Name: "FIF with code for a name", Path: "$(x)'.fif", Data: fif, Want: ft.Facts{"error": "read_raw_fif('FILE'"}},
		{Name: "v7.3", Data: ft.Patch(ft.MAT(), 124, "\x00\x02"), Want: ft.Facts{"error": "'-struct', 's', '-v7')"}},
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
