package table_test

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

const clean = "time,C3,C4 (mV),marker\n0,1.5,1,\n0.004,-2,2,Füße\n0.008,NaN,3,Füße\n0.012,4,4,0\n0.016,5,5,2.0\n"

func rows(header string, n int, row func(i int) string) string {
	for i := range n {
		header += "\n" + row(i)
	}
	return header + "\n"
}

func cases() (cases []ft.Case) {
	replace := func(changes ...string) string { return strings.NewReplacer(changes...).Replace(clean) }
	for _, form := range [][2]string{
		{"clean", clean},
		{"byte-order mark", "\ufeff" + clean},
		{"UTF-16", ft.Pack(utf16.Encode([]rune("\ufeff" + clean)))},
		{"UTF-16 unmarked", ft.Pack(utf16.Encode([]rune(clean)))},
		{"Latin-1", replace("üß", "\xfc\xdf")},
		{"decimal commas", replace(",", ";", ".", ",")},
		{"quoted decimal commas", replace("1.5", `"1,5"`)},
		{"UTF-8 with a Latin-1 byte", replace("ß", "\xdf")},
		{"spreadsheet error", replace("NaN", "#DIV/0!")},
		{"row of dashes", replace("marker\n", "marker\n-,-,-,-\n")},
		{"tabs", replace(",", "\t")},
		{"padded", replace(",", " , ")},
		{"CR LF", replace("\n", "\r\n")},
		{"CR", replace("\n", "\r")},
		{"no last line end", strings.TrimSpace(clean)},
		{"title and empty rows", "Subject 7, day 2,,\nExported,2024\n\n" + replace("\n0.008", "\n,,,\n\n0.008")},
		{"numpy.savetxt", "# " + clean},
		{"row of units", replace(" (mV),marker\n", ",marker\ns,uV,mV,\n")},
		{"pandas index", replace("time", ",time", "\n0", "\n7,0")},
		{"clock times", replace("\n0,", "\n2024-01-02 13:00:00.000,", "\n0.", "\n2024-01-02 13:00:00.")},
		{"milliseconds", replace("time", "Time [ms]", "\n0.0", "\n")},
	} {
		cases = append(cases, ft.Case{Name: form[0], Data: form[1], Want: ft.Facts{
			"channels": "C3 C4", "rate": "250", "first": "1.5 -2 NaN 4 5", "last": "1000 2000 3000 4000 5000", "events": "Füße@0.004 2@0.016", "gaps": ""}})
	}
	timed := func(time func(i int) string) string {
		return rows("timestamp,Cz", 1000, func(i int) string { return time(i) + ",1" })
	}
	return append(cases, []ft.Case{
		{Name: "rounded times", Data: timed(func(i int) string { return fmt.Sprintf("%.2f", float64(i)/256) }), Want: ft.Facts{"rate": "256", "gaps": ""}},
		{Name: "times in bursts", Data: timed(func(i int) string { return fmt.Sprint(1557936053000 + i/10*40) }), Want: ft.Facts{"rate": "250", "gaps": "", "warnings": "milliseconds"}},
		{Name: "a short loss among bursts", Data: timed(func(i int) string { return fmt.Sprintf("%.3f", float64(i/10*10+i/600*75)/250) }), Want: ft.Facts{"rate": "250", "gaps": "2.4+0.302"}},
		{Name: "whole seconds", Data: "fs,100\n" + timed(func(i int) string { return fmt.Sprint((i + 30) / 100) }), Want: ft.Facts{"gaps": ""}},
		{Name: "a label held for its task", Data: "time,Cz,label\n0,1,a\n0.1,1,a\n0.2,1,a\n0.3,1,0\n0.4,1,b\n0.5,1,b\n0.6,1,a\n", Want: ft.Facts{"durations": "0.3 0 0"}},
		{Name: "lost rows", Data: timed(func(i int) string { return fmt.Sprint(float64(i+i/600*50) / 100) }), Want: ft.Facts{"rate": "100", "gaps": "6+0.5"}},
		{Name: "time that may be a counter", Data: timed(func(i int) string { return fmt.Sprint(i) }), Want: ft.Facts{"rate": "0"}},
		{Name: "MNE's epochs", Data: rows("time,condition,epoch,Cz", 20, func(i int) string { return fmt.Sprintf("%g,left,%d,1", float64(i%10-2)/100, i/10) }),
			Want: ft.Facts{"channels": "Cz", "rate": "100", "trials": `2×10 from -0.02 ["left" "left"]`, "gaps": ""}},
		{Name: "epochs in ms that start late", Data: rows("time,condition,epoch,Cz", 300, func(i int) string { return fmt.Sprintf("%.0f,%d,%d,1", 500+6.25*float64(i%100), i/100%2, i/100) }),
			Want: ft.Facts{"rate": "160", "trials": `3×100 from 0.5 ["0" "1" "0"]`, "warnings": "milliseconds"}},
		{Name: "epochs in timedelta", Data: "time,epoch,Cz\n" + strings.Repeat("-1 days +23:59:59.99,0,1\n0 days 00:00:00,0,2\n0 days 00:00:00.01,0,3\n0 days 00:00:00.02,0,4\n", 2),
			Want: ft.Facts{"trials": "2×4 from -0.01 []"}},
		{Name: "an epoch that lacks rows", Data: "time,label,Cz\n0,a,1\n0.1,a,2\n0.2,a,3\n0.3,a,4\n0.1,b,6\n0.2,b,7\n",
			Want: ft.Facts{"trials": `2×4 from 0 ["a" "b"]`, "first": "1 2 3 4 NaN 6 7 NaN"}},
		{Name: "an epoch's first time is lost", Data: "time,epoch,Cz\n,0,1\n0.6,0,2\n0.7,0,3\n0.8,0,4\n0.5,1,5\n0.6,1,6\n0.7,1,7\n0.8,1,8\n", Want: ft.Facts{"trials": "2×4 from 0.5 []"}},
		{Name: "epochs sorted by time", Data: rows("time,epoch,Cz", 60, func(i int) string { return fmt.Sprintf("%g,%d,1", float64(i/3)/100, i%3) }), Want: ft.Facts{"error": "sort them by epoch"}},
		{Name: "labels sorted by time", Data: rows("time,label,Cz", 60, func(i int) string { return fmt.Sprintf("%g,%c,1", float64(i/2)/100, 'a'+i%2) }), Want: ft.Facts{"error": "sort them by epoch"}},
		{Name: "epochs without times", Data: "epoch,label,Cz\n0,a,1\n0,a,2\n1,a,3\n1,a,4\n", Options: raw.Options{Rate: 10}, Want: ft.Facts{"events": "a@0 a@0.2", "warnings": "first row"}},
		{Name: "over midnight", Data: "time,Cz\n2024-01-31 23:59:59.50,1\n2024-01-31 23:59:59.75,2\n2024-02-01 00:00:00.00,3\n2024-02-01 00:00:00.25,4\n", Want: ft.Facts{"rate": "4", "gaps": ""}},
		{Name: "two labels in an epoch", Data: "time,epoch,label,Cz\n0.5,0,x,1\n0.6,0,a,2\n0.7,0,a,3\n0.5,1,b,5\n0.6,1,b,6\n0.7,1,b,7\n", Want: ft.Facts{"error": "within epoch 1 of 2"}},
		{Name: "trials on one clock", Data: "time,trial,label,Cz\n0,1,a,1\n0.1,1,a,2\n0.2,2,a,3\n0.3,2,a,4\n", Want: ft.Facts{"events": "a@0 a@0.2", "trials": ""}},
		{Name: "a row for each channel", Data: "epoch,time,channel,value\n0,0,Cz,1\n0,0,C3,2\n0,0.1,Cz,3\n", Want: ft.Facts{"error": "long_format"}},
		{Name: "rows called bad", Data: "time,Cz,marker,note\n0,1,a,\n0.1,2,,BAD_x\n0.2,3,,BAD_x\n0.3,4,,\n", Want: ft.Facts{"events": "a@0", "bad": "BAD_x@0.1+0.2"}},
		{Name: "a sparse column of text", Data: rows("time,Cz,note,prediction", 400, func(i int) string {
			return fmt.Sprintf("%g,1,%[2]s,%[2]s", float64(i)/100, map[int]string{250: "go", 300: "stop"}[i])
		}), Want: ft.Facts{"channels": "Cz", "events": "", "others": "note"}},
		{Name: "a missing sample under a held label", Data: "Cz,C3,label\n1,1,a\n,,a\n3,3,a\n4,4,a\n", Want: ft.Facts{"first": "1 NaN 3 4"}},
		{Name: "rows that pandas dropped", Data: rows(",Cz", 20, func(i int) string { return fmt.Sprint(i+i/10*5, ",1") }), Options: raw.Options{Rate: 10},
			Want: ft.Facts{"gaps": "1+0.5", "warnings": "5 lost samples"}},
		{Name: "OpenViBE", Data: "Time:10Hz,Epoch,Cz,Event Id,Event Date\n0.0,0,1,,\n0.1,0,2,33282:769,0.1:0.1\n0.2,1,3,770,0.2\n",
			Want: ft.Facts{"channels": "Cz", "events": "33282@0.1 769@0.1 770@0.2"}},
		{Name: "an idle trigger beside labels", Data: "time,Cz,trigger,label\n0,1,0,\n0.1,2,0,left\n0.2,3,0,\n", Want: ft.Facts{"events": "left@0.1", "others": ""}},
		{Name: "two columns of events", Data: "time,Cz,label,trigger\n0,1,2,0\n0.1,2,2,1\n0.2,3,1,0\n", Want: ft.Facts{"events": "1@0.1", "others": "label"}},
		{Name: "0 as a label", Data: "time,Cz,label\n0,1,1\n0.1,2,0.0\n0.2,3,0\n", Options: raw.Options{Zero: true}, Want: ft.Facts{"events": "1@0 0@0.1"}},
		{Name: "rate in the title", Data: "Sampling rate: 128 Hz\nC3 C4\n1 2\n3 4\n5 6\n", Want: ft.Facts{"channels": "C3 C4", "rate": "128", "last": "2 4 6"}},
		{Name: "rate among other facts", Data: "fs,128,2 channels\nC3,C4\n1,2\n3,4\n5,6\n7,8\n", Want: ft.Facts{"rate": "128", "count": "4"}},
		{Name: "rate given", Data: clean, Options: raw.Options{Rate: 500}, Want: ft.Facts{"rate": "500", "warnings": "shows 250 Hz"}},
		{Name: "no header", Data: "1,2,0\n3,4,7\n5,6,0\n", Options: raw.Options{Rate: 10, Markers: "3"}, Want: ft.Facts{"channels": "? ?", "first": "1 3 5", "events": "7@0.1"}},
		{Name: "no such column", Data: clean, Options: raw.Options{Markers: "cue"}, Want: ft.Facts{"error": `no column is called "cue"`}},
		{Name: "cut short", Data: clean + "0.020,6", Want: ft.Facts{"count": "5", "warnings": "line 7"}},
		{Name: "text for a number", Data: replace("-2", "2 uV"), Want: ft.Facts{"error": `line 3 has "2 uV"`}},
		{Name: "thousands separator", Data: replace("-2", `"1,234"`), Want: ft.Facts{"error": "decimal marks"}},
		{Name: "spaces as thousands separators", Data: "1\t2\t3 000,5\n2\t2\t4 000,5\n3\t2\t5 000,5\n", Want: ft.Facts{"error": `"3 000,5"`}},
		{Name: "spreadsheet error for a time", Data: replace("0.004", "#REF!"), Want: ft.Facts{"first": "1.5 -2 NaN 4 5", "rate": "250"}},
		{Name: "unquoted decimal comma", Data: replace("-2", "-2,5"), Want: ft.Facts{"error": "line 3 has 5 cells"}},
		{Name: "prose", Data: "Dear all,\nsee you at 5.\nBye\n", Want: ft.Facts{"error": "not a recording"}},
	}...)
}
