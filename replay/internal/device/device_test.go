package device_test

import (
	"fmt"
	"strings"
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

func rows(header string, n int, row func(i int) string) string {
	lines := []string{header}
	for i := range n {
		lines = append(lines, row(i))
	}
	return strings.Join(lines, "\n")
}

func when(condition bool, yes, no string) string {
	if condition {
		return yes
	}
	return no
}

func cases() []ft.Case {
	counted := func(name string, count func(i int) int, want ft.Facts) ft.Case {
		return ft.Case{Name: name, Data: rows("Counter,Cz", 100, func(i int) string { return fmt.Sprint(count(i), ",1") }), Options: raw.Options{Rate: 10}, Want: want}
	}
	muse := func(interval float64) string {
		const header = "TimeStamp,Alpha_TP9,RAW_TP9,RAW_AF7,RAW_AF8,HeadBandOn,Elements\n2024-01-02 10:00:00.000,,,,,,/muse/event/connected"
		return rows(header, 50, func(i int) string {
			stamp := fmt.Sprintf("2024-01-02 10:00:%06.3f", interval*float64(i))
			return when(i == 5, stamp+",,,,,,/muse/elements/blink\n"+stamp+",,,,,,/Marker/1\n", "") + fmt.Sprintf("%s,0.5,%d,800,800,1", stamp, i)
		})
	}
	const eight = "EEG 1,EEG 2,EEG 3,EEG 4,EEG 5,EEG 6,EEG 7,EEG 8,"
	return []ft.Case{
		counted("a counter that wraps", func(i int) int { return i % 20 }, ft.Facts{"gaps": ""}),
		counted("a loss across the wrap", func(i int) int { return (i + i/58*5) % 20 }, ft.Facts{"gaps": "5.8+0.5", "warnings": "5 lost"}),
		counted("a slip", func(i int) int { return i + i/50*2 }, ft.Facts{"gaps": "", "warnings": "2 lost"}),
		counted("two recordings joined", func(i int) int { return i % 70 }, ft.Facts{"gaps": "7+0"}),
		counted("a battery level among the counts", func(i int) int { return i%20 + i%20/19*200 }, ft.Facts{"gaps": ""}),
		counted("a count of packets", func(i int) int { return i / 4 * 7 }, ft.Facts{"gaps": ""}),
		{Name: "Emotiv's old export", Data: rows("title:a, sampling:128, subject:b, labels:COUNTER INTERPOLATED C3 RAW_CQ MARKER , chan:5", 20, func(i int) string {
			return fmt.Sprintf("%d, 0, 4200.5, 500, %s", i, when(i == 16, "2", "0"))
		}), Want: ft.Facts{"channels": "INTERPOLATED C3 RAW_CQ", "rate": "128", "events": "2@0.125"}},
		{Name: "EmotivPRO", Data: rows("title:a, sampling rate:eeg_100;mot_32, version:2.0\n"+
			"Timestamp,EEG.Counter,EEG.Interpolated,EEG.C3,MarkerIndex,MarkerType,MarkerValueInt,EEG.MarkerHardware,CQ.C3,MC.Action", 30, func(i int) string {
			return fmt.Sprintf("%.2f,%d,%s,4200,%s,0,4,%s", 1.7e9+float64(i)/100, i, when(i/5 == 2, "1", "0"), when(i == 3, "1,1,7", ",,"), when(i%9 == 0, "left", ""))
		}), Want: ft.Facts{"rate": "100", "events": "7@0.03", "others": "", "bad": "interpolated samples@0.1+0.05", "warnings": "5 interpolated"}},
		{Name: "Mind Monitor", Data: muse(0.004), Want: ft.Facts{"count": "50", "rate": "250", "gaps": "",
			"events": "/muse/event/connected@0 /muse/elements/blink@0.02 /Marker/1@0.02"}},
		{Name: "Mind Monitor once a second", Data: muse(1), Options: raw.Options{Rate: 256}, Want: ft.Facts{"error": "Recording Interval"}},
		{Name: "Unicorn", Data: rows(eight+"CNT,VALID,STATUS", 30, func(i int) string {
			return fmt.Sprintf("1,2,3,4,5,6,7,8,%d,%s,%s", i+i/20*4, when(i/5 == 1, "0", "1"), when(i == 25, "1", "0"))
		}), Want: ft.Facts{"channels": "Fz C3 Cz C4 Pz PO7 Oz PO8 CNT VALID", "rate": "250", "events": "1@0.1",
			"gaps": "0.08+0.016", "bad": "invalid samples@0.02+0.02", "warnings": "Unicorn's cap"}},
		{Name: "another device with eight channels", Data: rows(eight+"Counter", 5, func(int) string { return "1,2,3,4,5,6,7,8,0" }),
			Want: ft.Facts{"channels": "EEG 1 EEG 2 EEG 3 EEG 4 EEG 5 EEG 6 EEG 7 EEG 8", "rate": "0"}},
	}
}
