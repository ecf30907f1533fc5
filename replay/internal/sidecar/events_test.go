package sidecar_test

import (
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

func cases() []ft.Case {
	const events = "onset\tduration\ttrial_type\tvalue\n0.5\t4\tleft_hand\t1\n0.25\tn/a\tn/a\t2.0\n"
	beside := func(name, content, column string, want ft.Facts) ft.Case {
		return ft.Case{Name: name, Path: "sub-1_task-mi_eeg.csv", Data: "time,Cz,marker\n0,1,\n0.1,2,own\n0.2,3,\n",
			Beside: map[string]string{"sub-1_task-mi_events.tsv": content}, Options: raw.Options{Markers: column}, Want: want}
	}
	return []ft.Case{
		beside("replaces the file's own", events, "", ft.Facts{"events": "2@0.25 left_hand@0.5", "others": "value"}),
		beside("a column chosen", events, "value", ft.Facts{"events": "2@0.25 1@0.5", "others": ""}),
		beside("saved by a spreadsheet", "\ufeffCues;;\r\nOnset;Duration;Trial Type\r\n0,5;4;F\xfc\xdfe\r\n;;\r\n", "", ft.Facts{"events": "Füße@0.5"}),
		beside("one type for all", "onset\ttrial_type\tvalue\n1\tcue\t769\n2\tcue\t770\n", "", ft.Facts{"events": "cue/769@1 cue/770@2"}),
		beside("the recording's column chosen", events, "marker", ft.Facts{"events": "own@0.1"}),
		{Name: "gaps", Path: "a.csv", Data: "time,Cz\n0,1\n0.1,2\n0.2,3\n0.3,4\n9,5\n9.1,6\n", Beside: map[string]string{"a_events.tsv": events},
			Want: ft.Facts{"events": "2@0.25 left_hand@0.5", "warnings": "time lost in gaps"}},
		beside("no rows", "onset\tduration\n", "", ft.Facts{"events": "own@0.1"}),
		beside("no header", "1\t4\tleft\n", "", ft.Facts{"error": "no column called onset"}),
		beside("bad onset", events+"soon\t1\tx\t1\n", "", ft.Facts{"error": "events.tsv: line 4"}),
		beside("no onset", events+"n/a\t1\tx\t1\n", "", ft.Facts{"events": "2@0.25 left_hand@0.5", "warnings": "1 rows"}),
	}
}
