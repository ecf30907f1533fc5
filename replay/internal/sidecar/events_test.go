package sidecar_test

import (
	"slices"
	"strings"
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
	const recording = "sub-1/ses-a/eeg/sub-1_ses-a_task-mi_run-01_eeg.csv"
	only := func(label string) string { return "onset\ttrial_type\n0\t" + label + "\n" }
	tree := func(name string, want ft.Facts, files ...string) ft.Case {
		c := ft.Case{Name: name, Path: recording, Data: "time,Cz,X2,X3,marker\n0,1,1,1,\n0.1,2,2,2,own\n0.2,3,3,3,\n", Beside: map[string]string{}, Want: want}
		for pair := range slices.Chunk(files, 2) {
			c.Beside[pair[0]] = pair[1]
		}
		return c
	}
	clocked := func(name, start, content string, want ft.Facts) ft.Case {
		return ft.Case{Name: name, Path: "a.csv", Data: strings.ReplaceAll("time,Cz\nT.0,1\nT.1,2\nT.2,3\nT.3,4\n", "T", start),
			Beside: map[string]string{"a_markers.csv": content}, Options: raw.Options{Markers: "a_markers.csv"}, Want: want}
	}
	return []ft.Case{
		clocked("stamped by the table's clock", "500", "timestamp,marker\n500.12,left\n500.29,right\n", ft.Facts{"events": "left@0.1 right@0.3"}),
		clocked("onsets on the table's clock", "500", "onset,label\n500.2,left\n", ft.Facts{"events": "left@0.2"}),
		clocked("onsets from the first row", "500", "onset,label\n0.2,left\n", ft.Facts{"events": "left@0.2"}),
		clocked("stamped by another clock", "500", "time,label\n0.2,left\n", ft.Facts{"error": "not those of"}),
		tree("from the top", ft.Facts{"events": "top@0"}, "task-mi_events.tsv", only("top"), "sub-1/sub-1_task-rest_events.tsv", only("rest")),
		tree("the nearest", ft.Facts{"events": "near@0"}, "task-mi_run-1_events.tsv", only("top"), "sub-1/ses-a/sub-1_task-mi_events.tsv", only("near")),
		tree("the most specific", ft.Facts{"events": "run@0"}, "task-mi_run-1_events.tsv", only("run"), "task-mi_events.tsv", only("task")),
		tree("another run's", ft.Facts{"events": "own@0.1"}, "task-mi_run-2_events.tsv", only("other")),
		tree("only bad spans", ft.Facts{"events": "BAD_x@0 own@0.1", "bad": "BAD_x@0+0.15"}, "task-mi_events.tsv", "onset\tduration\ttrial_type\n0\t0.15\tBAD_x\n"),
		tree("a join", ft.Facts{"gaps": "0.1+0"}, "task-mi_events.tsv", "onset\ttrial_type\n0.05\tboundary\n"),
		tree("another column", ft.Facts{"others": "hand"}, "task-mi_events.tsv", "onset\thand\tresponse\n0\tleft\tleft\n1\tright\tright\n"),
		tree("channels by name", ft.Facts{"channels": "Cz X2(other) X3(trigger)", "bad channels": "Cz"},
			"task-mi_channels.tsv", "name\ttype\tstatus\nX3\tTRIG\tn/a\nCZ\tEEG\tBad\nX2\tREF\tgood\n"),
		tree("channels by place", ft.Facts{"channels": "Cz C3 C4", "bad channels": "X3", "warnings": "X2 is C3"},
			"task-mi_channels.tsv", "name\ttype\tstatus\nCz\tMISC\tgood\nC3\tMISC\tgood\nC4\tMISC\tbad\n"),
		tree("channels that do not fit", ft.Facts{"channels": "Cz X2 X3", "warnings": `lacks: "C3"`}, "task-mi_channels.tsv", "name\nC3\nCz\n"),
		tree("channels without a header", ft.Facts{"error": "no column called name"}, "task-mi_channels.tsv", "Cz\tEEG\n"),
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
		beside("no onset", events+"n/a\t1\tx\t1\n", "", ft.Facts{"events": "2@0.25 left_hand@0.5", "warnings": "1 row "}),
	}
}
