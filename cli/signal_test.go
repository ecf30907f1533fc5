package cli

import (
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay"
)

// railedEDF returns a simulated recording whose first channel sits on its digital maximum from 20 s.
func railedEDF(t *testing.T) string {
	path := simulatedEDF(t, 2)
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	number := func(at, width int) int {
		n, _ := strconv.Atoi(strings.TrimSpace(string(file[at:][:width])))
		return n
	}
	header, records, signals := number(184, 8), number(236, 8), number(252, 4)
	size, samples := (len(file)-header)/records, number(256+216*signals, 8)
	for record := 20; record < records; record++ {
		for i := range samples {
			binary.LittleEndian.PutUint16(file[header+record*size+2*i:], uint16(min(number(256+128*signals, 8), math.MaxInt16)))
		}
	}
	if err := os.WriteFile(path, file, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestInfoAndAHeadlessRunGiveTheSameVerdicts(t *testing.T) {
	path := railedEDF(t)
	s := infoJSON[recordingFacts](t, path).Sittings[0]
	if len(s.Signal) != 22 || s.Signal[0].Verdict != replay.VerdictRailed || s.Signal[1].Verdict != replay.VerdictOK || len(s.Warnings) != 2 || s.ByChannel["Fz"] < 5 {
		t.Fatalf("got %+v", s)
	}
	text, _ := execute(t, 0, "info", path)
	log := filepath.Join(t.TempDir(), "run.jsonl")
	events, warnings := execute(t, 0, "replay", path, "--log", log)
	for _, w := range s.Warnings {
		if strings.Count(warnings, w) != 1 || strings.Count(text, w) != 1 || strings.Contains(w, "--reject") {
			t.Errorf("want %q once in each of\n%s\n%s", w, warnings, text)
		}
	}
	if !strings.Contains(text, "21 of 22 channels ok") || strings.Contains(events, "signal_check") || !strings.Contains(events, `"cause":"rail","channel":"Fz"`) {
		t.Errorf("got\n%s", text)
	}
	if unplayable, _ := execute(t, 0, "info", path, "--channels", "C3=x,C4=y"); !strings.Contains(unplayable, "cannot play") || !strings.Contains(unplayable, "Fz: railed") {
		t.Errorf("got\n%s", unplayable)
	}
}

func TestFeedbackIsPrintedLoggedAndRepeated(t *testing.T) {
	log := filepath.Join(t.TempDir(), "run.jsonl")
	feedback := func(args ...string) (lines string) {
		out, _ := execute(t, 0, args...)
		for line := range strings.Lines(out) {
			if strings.HasPrefix(line, `{"type":"feedback`) {
				lines += line
			}
		}
		return lines
	}
	want := feedback("replay", simulatedEDF(t, 2), "--feedback", "--model", "eegmmidb-3", "--log", log)
	if !strings.HasPrefix(want, `{"type":"feedback","time":2,"probabilities":[`) || feedback("watch", log) != want || feedback("replay", log) != want {
		t.Errorf("the log gives other feedback than %.200s", want)
	}
}
