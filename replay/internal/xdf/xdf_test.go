package xdf_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, append(cases(), senderCases()...)) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, append(cases(), senderCases()...)) }

func chunk(tag uint16, content ...any) string {
	body := ft.Pack(content...)
	return ft.Pack(uint8(4), uint32(len(body)+2), tag, body)
}

func header(id uint32, name, kind, format string, rate float64, units ...string) string {
	channels := ""
	for i, unit := range units {
		channels += fmt.Sprintf("<channel><label>%s%d</label><unit>%s</unit></channel>", name, i+1, unit)
	}
	return chunk(2, id, fmt.Sprintf("<info><name>%s</name><type>%s</type><channel_count>%d</channel_count><nominal_srate>%g</nominal_srate>"+
		"<channel_format>%s</channel_format><desc><channels>%s</channels></desc></info>", name, kind, max(len(units), 1), rate, format, channels))
}

// signal returns n samples of one int16 channel that counts from 1. Every other one has a stamp.
func signal(id uint32, start, rate float64, n int) string {
	var samples strings.Builder
	for i := range n {
		if i%2 == 0 {
			samples.WriteString(ft.Pack(uint8(8), start+float64(i)/rate, int16(i+1)))
		} else {
			samples.WriteString(ft.Pack(uint8(0), int16(i+1)))
		}
	}
	return chunk(3, id, uint8(4), uint32(n), samples.String())
}

func marker(stamp float64, label string) string {
	return chunk(3, uint32(7), "\x01\x01\x08", stamp, uint8(1), uint8(len(label)), label)
}

// offsets takes pairs of time and offset.
func offsets(id uint32, pairs ...float64) (chunks string) {
	for ; len(pairs) > 0; pairs = pairs[2:] {
		chunks += chunk(4, id, pairs[:2])
	}
	return chunks
}

func cases() []ft.Case {
	start := "XDF:" + header(7, "cues", "Markers", "string", 10000) + header(1, "A", "EEG", "int16", 10, "uV")
	boundary := chunk(5, "\x43\xa5\x46\xdc\xcb\xf5\x41\x0f\xb3\x0e\xd5\x46\x73\x83\xcb\xe4")
	short := start + signal(1, 100, 10, 4) + marker(100.2, "left")
	two := short + header(2, "B", "EEG", "int16", 5, "mV") + signal(2, 100, 5, 3)
	numeric := header(9, "codes", "Markers", "int32", 0) + chunk(3, uint32(9), "\x01\x02\x08", 100.1, int32(0), "\x08", 100.3, int32(769))
	units := "XDF:" + header(1, "A", "EEG", "float32", 10, "μV", "µV", "microvolts", "V") + chunk(3, uint32(1), "\x01\x01\x00", []float32{1, 2, 3, 0.5})
	return []ft.Case{
		{Name: "sparse markers that claim a rate", Data: start + signal(1, 100, 10, 50) + marker(100.5, "a") + marker(100.52, "b") + marker(104, "c"),
			Want: ft.Facts{"channels": "A1", "first": "1 2 3 4 5 6 7 8 9 10 11 12", "events": "a@0.5 b@0.52 c@4"}},
		{Name: "drifting rate", Data: start + signal(1, 0, 10.005, 3000) + marker(2900/10.005, "late"), Want: ft.Facts{"rate": "10", "events": "late@290"}},
		{Name: "wrong rate", Data: start + signal(1, 0, 9, 100), Want: ft.Facts{"warnings": "stamps show 9 Hz"}},
		{Name: "clock offsets with outliers", Data: start + signal(1, 100, 10, 50) + marker(22, "a") + offsets(1, 100, -50) +
			offsets(7, 0, 30, 5, 30.005, 10, 30.9, 15, 30.015, 17, 99, 20, 30.02, 25, 30.025, 30, 30.03), Want: ft.Facts{"events": "a@2.022"}},
		{Name: "clock reset", Data: start + signal(1, 100, 10, 300) + marker(901, "a") + marker(3, "b") + offsets(7, 900, -800, 905, -800, 1, 120, 6, 120),
			Want: ft.Facts{"events": "a@1 b@23"}},
		{Name: "gap", Data: start + signal(1, 0, 10, 40) + signal(1, 100, 10, 40) + marker(3.5, "before") + marker(50, "within") + marker(100.1, "after"),
			Want: ft.Facts{"gaps": "4+96", "events": "before@3.5 within@3.9 after@4.1"}},
		{Name: "units, and streams of one sample and none", Data: units + header(2, "B", "EEG", "int16", 10), Want: ft.Facts{"first": "1", "last": "500000"}},
		{Name: "crash", Data: short + signal(1, 100.4, 10, 4)[:30], Want: ft.Facts{"count": "4", "events": "left@0.2", "warnings": "cut short"}},
		{Name: "damage in the middle", Data: short + ft.Patch(signal(1, 100.4, 10, 4), 12, "\x09") + boundary + signal(1, 100.8, 10, 2),
			Want: ft.Facts{"first": "1 2 3 4 1 2", "gaps": "0.4+0.4", "warnings": "damaged"}},
		{Name: "absurd length", Data: short + ft.Pack(uint8(8), int64(math.MaxInt64)), Want: ft.Facts{"count": "4", "warnings": "damaged"}},
		{Name: "two amplifiers", Data: two, Want: ft.Facts{"channels": "A1", "warnings": "--stream"}},
		{Name: "the amplifier with more channels", Data: start + header(2, "B", "EEG", "int8", 5, "uV", "uV") + chunk(3, uint32(2), "\x01\x01\x08", 100.0, "\x01\x02") +
			header(3, "C", "EEG", "int8", 5, "uV", "uV", "uV") + chunk(3, uint32(3), "\x01\x01\x08", 100.0, "\x01\x02\x03"),
			Want: ft.Facts{"channels": "C1 C2 C3", "warnings": "--stream"}},
		{Name: "a trigger line that holds its value", Data: short + header(9, "line", "Trigger", "int8", 10) + chunk(3, uint32(9), "\x01\x04\x08", 100.0, "\x00", "\x00\x05\x00\x05\x00\x00"),
			Options: raw.Options{Markers: "line"}, Want: ft.Facts{"events": "5@0.1"}},
		{Name: "chosen stream", Data: two, Options: raw.Options{Stream: "b"}, Want: ft.Facts{"first": "1000 2000 3000", "events": "left@0.2"}},
		{Name: "no such stream", Data: two, Options: raw.Options{Stream: "C"}, Want: ft.Facts{"error": `one of "A", "B"`}},
		{Name: "two marker streams", Data: short + numeric, Want: ft.Facts{"events": "0@0.1 left@0.2 769@0.3", "warnings": "--markers"}},
		{Name: "chosen markers", Data: short + numeric, Options: raw.Options{Markers: "codes"}, Want: ft.Facts{"events": "0@0.1 769@0.3"}},
		{Name: "markers alone", Data: start + marker(1, "a"), Want: ft.Facts{"error": "no stream holds a signal"}},
	}
}

// described returns a stream's header with its own channel elements.
func described(id uint32, kind, format string, rate float64, channels ...string) string {
	return chunk(2, id, fmt.Sprintf("<info><name>S%d</name><type>%s</type><channel_count>%d</channel_count><nominal_srate>%g</nominal_srate><channel_format>%s</channel_format>"+
		"<desc><channels><channel>%s</channel></channels></desc></info>", id, kind, len(channels), rate, format, strings.Join(channels, "</channel><channel>")))
}

// senderCases imitate what particular programs publish.
func senderCases() []ft.Case {
	start := "XDF:" + header(7, "cues", "Markers", "string", 0) + header(1, "A", "EEG", "int16", 100, "uV")
	eeg := start + signal(1, 100, 100, 500)
	brainAmp := "<label>C3</label><unit>INT_16</unit><scalingfactor>0.5</scalingfactor>"
	openBCI := "XDF:" + header(2, "B", "EEG", "int8", 10, "uV", "uV") + chunk(3, uint32(2), "\x01\x03\x08", 100.0, "\x01\x02\x00\x01\x02\x00\x01\x02") +
		header(9, "obci_eeg2", "EEG", "int8", 10) + chunk(3, uint32(9), "\x01\x03\x08", 100.0, "\x00\x00\x02\x00\x00")
	return []ft.Case{
		{Name: "counted markers", Data: eeg + marker(101, "mk17=S  1"), Want: ft.Facts{"events": "S  1@1"}},
		{Name: "a short loss", Data: eeg + signal(1, 105.2, 100, 500) + marker(106.2, "a"), Want: ft.Facts{"gaps": "5+0.2", "events": "a@6"}},
		{Name: "a loss before the last samples", Data: eeg + signal(1, 108, 100, 10), Want: ft.Facts{"gaps": "5+3", "count": "510"}},
		{Name: "two clocks", Data: eeg + marker(1.7e9, "left"), Want: ft.Facts{"warnings": `"cues" is stamped 54 years ahead of "A"`}},
		{Name: "one channel for each annotation", Data: eeg + described(9, "annotations", "double64", 0, "<label>left</label>", "<label>right</label>") +
			chunk(3, uint32(9), "\x01\x02\x08", 101.0, 0.0, 4.1, "\x08", 103.0, -1.0, 0.0), Want: ft.Facts{"events": "right@1 left@3"}},
		{Name: "a code between two times", Data: eeg + described(9, "Markers", "double64", 0, "<label>MarkerTime</label>", "<label>MarkerValue</label>", "<label>CurrentTime</label>") +
			chunk(3, uint32(9), "\x01\x01\x08", 101.0, 1.7e9, 2.0, 1.7e9), Want: ft.Facts{"events": "2@1"}},
		{Name: "integers with a scaling factor", Data: "XDF:" + described(1, "EEG", "int16", 100, brainAmp) + signal(1, 0, 100, 3), Want: ft.Facts{"first": "0.5 1 1.5"}},
		{Name: "floats that are scaled already", Data: "XDF:" + described(1, "EEG", "float32", 100, brainAmp) + chunk(3, uint32(1), "\x01\x01\x00", float32(3)), Want: ft.Facts{"first": "3"}},
		{Name: "one channel is no rival", Data: openBCI, Options: raw.Options{Markers: "obci_eeg2"}, Want: ft.Facts{"channels": "B1 B2", "events": "2@0.1"}},
		{Name: "BioSemi's status bits", Data: "XDF:" + described(1, "EEG", "float32", 10, "<name>A1</name>", "<label>Trig1</label><type>Trigger</type><unit>microvolts</unit>") +
			chunk(3, uint32(1), "\x01\x03", "\x00", []float32{1, -6815744}, "\x00", []float32{1, -6815744 + 2}, "\x00", []float32{1, -6815744 + 65536}),
			Want: ft.Facts{"channels": "A1 Trig1(trigger)", "events": "2@0.1"}},
	}
}
