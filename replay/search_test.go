package replay

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// withColumns returns a table of noise whose further columns hold cells[k] for a moment at cue k.
func withColumns(names, idle string, cells ...string) string {
	f := noise(80, 28, strip...)
	var b strings.Builder
	fmt.Fprintln(&b, "time,C3,Cz,C4,"+names)
	for i := range f.rows[0] {
		cell := idle
		if k := i / 640; i%640 >= 480 && i%640 < 484 {
			cell = cells[k]
		}
		fmt.Fprintf(&b, "%g,%.1f,%.1f,%.1f,%s\n", float64(i)/80, f.rows[0][i], f.rows[1][i], f.rows[2][i], cell)
	}
	return b.String()
}

func TestCuesAreFoundOrNamed(t *testing.T) {
	const codes, table = "1=left,2=right", "onset,description\n6,left\n14,right\n22,left\n"
	bare := withColumns("Pz", "0", "0", "0", "0")
	for name, c := range map[string]struct {
		recording, beside, content string
		options                    Options
		used                       bool
		says                       string
	}{
		"a column of text":     {recording: withColumns("direction", "", "left", "right", "left"), used: true, says: `from "direction"`},
		"a channel of codes":   {recording: withColumns("DIN", "0", "1", "2", "1"), options: Options{Events: codes}, used: true, says: `from "DIN"`},
		"codes without a map":  {recording: withColumns("DIN", "0", "1", "2", "1"), says: "--markers DIN"},
		"two that agree":       {recording: withColumns("a,b", ",", "left,769", "right,770", "left,769"), used: true, says: `from "a"`},
		"two that disagree":    {recording: withColumns("a,b", ",", "left,right", "right,left", "left,left"), says: `may be in "a", "b"`},
		"its sidecar":          {recording: bare, beside: "s1-markers.csv", content: table, used: true, says: "s1-markers.csv"},
		"perhaps its sidecar":  {recording: bare, beside: "markers.csv", content: table, says: "--markers markers.csv"},
		"a sidecar by request": {recording: bare, beside: "x.csv", content: table, options: Options{Markers: "x.csv"}, used: true, says: "not named after"},
		"MNE's events":         {recording: bare, beside: "s1.eve", content: "  480 0 1\n 1120 0 2\n 1760 0 1\n", options: Options{Events: codes}, used: true, says: "s1.eve"},
		"MNE's annotations": {recording: bare, beside: "s1-annot.txt", used: true, says: "s1-annot.txt",
			content: "# MNE-Annotations\n# onset, duration, description\n6.0,4.0,left\n14.0,4.0,right\n22.0,4.0,left\n"},
		"MNE's annotations as dates": {recording: bare, beside: "s1-annot.csv", used: true, says: "s1-annot.csv",
			content: "onset,duration,description\n1970-01-01 00:00:06.000,4.0,left\n1970-01-01 00:00:14,4.0,right\n1970-01-01 00:00:22.000,4.0,left\n"},
		"Emotiv's sidecar": {recording: bare, beside: "s1_intervalMarker.csv", options: Options{Events: codes}, used: true, says: "intervalMarker",
			content: "latency,duration,type,marker_value,key\n6,0,a,1,-1\n14,0,a,2,-1\n22,0,a,1,-1\n"},
	} {
		dir := t.TempDir()
		for file, content := range map[string]string{"s1_eeg.csv": c.recording, c.beside: c.content} {
			if file != "" {
				must(0, os.WriteFile(filepath.Join(dir, file), []byte(content), 0o644))(t)
			}
		}
		in := must(Open(Group{Files: []string{filepath.Join(dir, "s1_eeg.csv")}}, c.options))(t)
		s := must(in.Cut(handSpec()))(t)
		wantWarning(t, s, c.says)
		if used := slices.Equal(s.Labels(), []int{0, 1, 0}) && s.Cues()[1].Onset == 14; used != c.used || strings.Contains(s.Unlabelled(), "no cues") {
			t.Errorf("%s: the labels are %v, and it says %q", name, s.Labels(), s.Unlabelled())
		}
		in.Close()
	}
}
