package edf_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"strings"
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

type signal struct {
	label, unit string
	run         int
}

// file returns a file of 1 s records whose physical range is twice the digital one.
func file(version, variant string, stated int, signals []signal, records ...string) string {
	h := fmt.Sprintf("%-8s%-160s01.01.0000.00.00%-8d%-44s%-8d%-8d%-4d", version, "X", 256*(len(signals)+1), variant, stated, 1, len(signals))
	for field, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, s := range signals {
			text := fmt.Sprint([]any{s.label, "", s.unit, -200, 200, -100, 100, "", s.run, ""}[field])
			h += text + strings.Repeat(" ", width-len(text))
		}
	}
	return h + strings.Join(records, "")
}

func gzipped(data string) string {
	var out bytes.Buffer
	z, _ := gzip.NewWriterLevel(&out, gzip.NoCompression)
	fmt.Fprint(z, data)
	z.Close()
	return out.String()
}

func cases() []ft.Case {
	signals := []signal{{"C3", "uV", 2}, {"EDF Annotations", "", 20}, {"C4", "mV", 1}}
	record := func(first int16, lists string) string {
		return ft.Pack(first, first+1, lists, strings.Repeat("\x00", 40-len(lists)), -first)
	}
	plus := file("0", "EDF+C", 2, signals, record(1, "+0.25\x14\x14\x00+0.75\x151\x14T1\x14T2\x14"), record(3, "+1.25\x14\x14\x00+1.5\x14F\xfc\xdfe\x14"))
	whole := ft.Facts{"format": "EDF+", "channels": "C3 C4", "rate": "2", "first": "2 4 6 8", "last": "-2000 -6000", "events": "T1@0.5 T2@0.5 Füße@1.25", "gaps": ""}
	biosemi := func(stated int) string {
		return file("\xffBIOSEMI", "24BIT", stated, []signal{{"Cz", "uV", 4}, {"Status", "Boolean", 4}},
			"\xff\xff\xff\x01\x00\x00\x00\x00\x80\x00\x00\x00"+"\x07\x00\x10\x07\x00\x90\x01\x80\x90\x00\x00\x10")
	}
	triggers := file("0", "", 1, []signal{{"Cz", "uV", 4}, {"Trigger", "uV", 4}, {"Button", "", 4}}, ft.Pack([]int16{1, 2, 3, 4, 0, 1, 1, 0, 0, 0, 0, 4}))
	noisy := file("0", "", 1, []signal{{"Event", "uV", 200}}, strings.Repeat("\x01\x00\x02\x00", 100))
	zipped := gzipped(plus)
	return []ft.Case{
		{Name: "mixed rates, units and Latin-1 annotations", Data: plus, Want: whole},
		{Name: "Latin-1 patient", Data: ft.Patch(plus, 8, "\xc9\xe9\x1b[2J"), Want: whole},
		{Name: "gzipped", Data: zipped, Want: whole},
		{Name: "gap", Data: file("0", "EDF+D", 2, signals, record(1, "+0\x14\x14\x00+4\x14lost\x14"), record(3, "+10\x14\x14\x00+10.5\x14T1\x14")),
			Want: ft.Facts{"gaps": "1+9", "events": "lost@0.5 T1@1.5"}},
		{Name: "status", Data: biosemi(1), Want: ft.Facts{"channels": "Cz Status(trigger)", "first": "-2 2 -1.67772e+07 0", "events": "32769@0.5"}},
		{Name: "unknown length", Data: biosemi(-1), Want: ft.Facts{"count": "4", "warnings": "does not give the length"}},
		{Name: "trigger channel", Data: triggers, Want: ft.Facts{"channels": "Cz Trigger(trigger) Button", "events": "2@0.25"}},
		{Name: "trigger channel in volts", Data: ft.Patch(triggers, 256+96*3+8, "V "), Want: ft.Facts{"events": "2@0.25"}},
		{Name: "chosen trigger channel", Data: triggers, Options: raw.Options{Markers: "button"}, Want: ft.Facts{"events": "8@0.75"}},
		{Name: "a signal named like a trigger", Data: noisy, Want: ft.Facts{"events": "", "warnings": "changes too often"}},
		{Name: "needless options", Data: plus, Options: raw.Options{Rate: 100}, Want: ft.Facts{"rate": "2", "warnings": "--sfreq is ignored"}},
		{Name: "no range", Data: ft.Patch(plus, 256+128*3, "-100"), Want: ft.Facts{"first": "NaN NaN NaN NaN", "warnings": `"C3" has no valid range`}},
		{Name: "cut short", Data: plus[:len(plus)-1], Want: ft.Facts{"first": "2 4", "warnings": "1 of 2 records"}},
		{Name: "gzip cut short", Data: zipped[:len(zipped)-30], Want: ft.Facts{"first": "2 4", "warnings": "gzip file is cut short"}},
		{Name: "gzip damaged", Data: ft.Patch(zipped, 100, "?"), Want: ft.Facts{"error": "cannot be unpacked"}},
		{Name: "copied as text", Data: plus + "\r\r", Want: ft.Facts{"warnings": "2 bytes longer"}},
		{Name: "header only", Data: plus[:1024], Want: ft.Facts{"error": "no whole sample"}},
		{Name: "cut header", Data: plus[:700], Want: ft.Facts{"error": "ends within its header"}},
		{Name: "absurd channel count", Data: ft.Patch(plus, 252, "9999"), Want: ft.Facts{"error": "9999 channels"}},
		{Name: "absurd record size", Data: ft.Patch(plus, 256+216*3, "99999999"), Want: ft.Facts{"error": "rate of"}},
	}
}
