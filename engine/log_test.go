package engine

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/ospdim/ospdim/replay"
)

func encoded(t testing.TB, events []Event) (text []byte) {
	t.Helper()
	for _, e := range events {
		if logged[e.Type()] != nil {
			var err error
			if text, err = AppendJSON(text, e); err != nil {
				t.Fatal(err)
			}
		}
	}
	return text
}

func file(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.jsonl")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func readAll(t *testing.T, path string) (events []Event) {
	t.Helper()
	r, err := OpenLog(path)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if err := r.Follow(t.Context(), true, func(e Event) { events = append(events, e) }); err != nil {
		t.Fatal(err)
	}
	return events
}

// resumed continues the log at path and returns all that it then holds.
func resumed(t *testing.T, c Config, path string) []Event {
	t.Helper()
	log, past, err := ReopenLog(path)
	if err != nil {
		t.Fatal(err)
	}
	c.Past, c.Resume, c.Hold, c.Settings, c.Schedule = past, true, false, Settings{}, nil
	play(t, c, func(_ *Engine, e Event) { log.Write(e) })
	if err := log.Close(); err != nil {
		t.Fatal(err)
	}
	return readAll(t, path)
}

func TestALogCutAnywhereResumesAndRepeats(t *testing.T) {
	c := simulated(t, 12, 24)
	c.Watched, c.Hold, c.Schedule = true, true, []Change{{20, "ratio", 0.5}}
	events := play(t, c, after(map[int][]Command{1: {Set{"lr", "0.1"}}, 3: {ResetBias{}}, 5: {Set{"buffer", "3"}, Rewind{4}, Pause{}}}))
	text := encoded(t, events)
	keysDone := bytes.LastIndex(text, []byte(`"name":"buffer"`)) + 1000
	for _, part := range []float64{0, 0.2, 0.41, 0.77, 0.999, 1} {
		got := resumed(t, c, file(t, text[:keysDone+int(part*float64(len(text)-keysDone))]))
		sameDecisions(t, standing(got), standing(events))
		if len(only[Rejected](got)) != len(only[Rejected](events)) || !got[len(got)-1].(Summary).Complete {
			t.Errorf("cut at %v: %d rejections, and %+v", part, len(only[Rejected](got)), got[len(got)-1])
		}
	}

	unended := file(t, bytes.TrimSpace(text))
	past, err := ReadLog(unended)
	if err != nil || past.Summary == nil {
		t.Fatalf("a last line that lacks only its end was not read: %v", err)
	}
	if n := len(only[Summary](resumed(t, c, unended))); n != 2 {
		t.Errorf("resuming after that line left %d summaries, want 2", n)
	}
	c = Config{Model: c.Model, Sittings: c.Sittings, Past: past}
	sameDecisions(t, only[Trial](play(t, c, nil)), standing(events))

	c.Model.HeadBias[0] = 1
	if w := only[Warning](play(t, c, nil)); !strings.Contains(w[0].Message, "trial 0 differs") {
		t.Errorf("a changed model gave the warnings %v", w)
	}
	c.Resume = true
	e, _ := New(c)
	if err := e.Run(t.Context(), func(e Event) { t.Errorf("a failed resume emitted %v", e) }); err == nil {
		t.Error("resumed with a changed model")
	}
}

// streamed returns c with its sitting's trials [from, to) as live input.
func streamed(c Config, from, to int) Config {
	s, items := c.Sittings[0], make(chan replay.Item, to-from+1)
	for cue := from; cue < to; cue++ {
		trial, _ := s.Trial(cue)
		items <- replay.Item{Time: float64(5 * (cue - from)), Trial: &trial}
	}
	items <- replay.Item{Time: float64(5 * (to - from)), Gap: "lost"}
	close(items)
	c.Sittings, c.Live, c.Input.Channels = nil, items, s.Channels()
	return c
}

func TestALiveRunResumesAndRepeatsFromItsLogAlone(t *testing.T) {
	c := simulated(t, 24)
	keys := func() func(*Engine, Event) {
		return after(map[int][]Command{3: {Set{"lr", "0.1"}, Set{"ratio", "0.5"}, Pause{}}, 8: {ResetBias{}}})
	}
	whole := play(t, streamed(c, 0, 24), keys())
	if r := only[Refused](whole); len(r) != 2 || !strings.Contains(r[0].Reason, "off in a live run") {
		t.Errorf("refused: %v", r)
	}
	path := file(t, encoded(t, play(t, streamed(c, 0, 15), keys())))
	got := resumed(t, streamed(c, 15, 24), path)
	sameDecisions(t, only[Trial](got), only[Trial](whole))
	if s := got[len(got)-1].(Summary); s.Gaps != 2 || !slices.IsSortedFunc(only[Trial](got), func(a, b Trial) int { return int(a.Time - b.Time) }) {
		t.Errorf("summary %+v", s)
	}
	past, _ := ReadLog(path)
	sameDecisions(t, only[Trial](play(t, Config{Model: c.Model, Past: past}, nil)), only[Trial](whole))
}

func TestALogIsNeverOverwrittenOrShared(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.jsonl")
	log, err := CreateLog(path)
	if err != nil {
		t.Fatal(err)
	}
	events := play(t, simulated(t, 4), nil)
	log.Write(events[0])
	if _, err := CreateLog(path); err == nil || !strings.Contains(err.Error(), "never overwrites") {
		t.Error(err)
	}
	if _, _, err := ReopenLog(path); err == nil || !strings.Contains(err.Error(), "still being written") {
		t.Error(err)
	}

	r, err := OpenLog(path)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	var seen []Event
	err = r.Follow(context.Background(), true, func(e Event) { // the log grows by one event for each one read
		if seen = append(seen, e); len(seen) < len(events) {
			log.Write(events[len(seen)])
		} else {
			log.Close()
		}
	})
	if err != nil || !bytes.Equal(encoded(t, seen), encoded(t, events)) {
		t.Errorf("followed %d of %d events: %v", len(seen), len(events), err)
	}
}

type smallDisk struct {
	bytes.Buffer
	size int
}

func (d *smallDisk) Write(p []byte) (int, error) {
	if n, _ := d.Buffer.Write(p[:min(len(p), d.size-d.Len())]); n < len(p) {
		return n, syscall.ENOSPC
	}
	return len(p), nil
}

func (*smallDisk) Close() error { return nil }

func TestAFullDiskWarnsOnceAndLosesNoTrial(t *testing.T) {
	c, disk := simulated(t, 12), &smallDisk{size: 20000}
	c.Watched = true
	log := &Log{file: disk, path: "run.jsonl"}
	var warnings []string
	events := play(t, c, func(_ *Engine, e Event) {
		if trial, ok := e.(Trial); ok && trial.Index == 8 {
			disk.size = 1 << 30
		}
		if w := log.Write(e); w != "" {
			warnings = append(warnings, w)
		}
	})
	if err := log.Close(); err != nil || len(warnings) != 2 || !strings.Contains(warnings[1], "caught up") {
		t.Errorf("%v; warnings %q", err, warnings)
	}
	sameDecisions(t, only[Trial](readAll(t, file(t, disk.Bytes()))), only[Trial](events))
}

func TestDamagedAndHostileLogs(t *testing.T) {
	good := string(encoded(t, play(t, simulated(t, 6), nil)))
	for want, text := range map[string]string{
		"start event":       "",
		"in UTF-8":          "\xff\xfe" + good,
		"upgrade":           strings.Replace(good, `"version":1`, `"version":2`, 1),
		"line 3 is damaged": strings.Replace(good, `{"type":"cue"`, `{"type":"cue`, 1),
		"does not fit":      strings.Replace(good, `"probabilities":[`, `"probabilities":[1,`, 1),
		"comes where":       strings.Replace(good, `"trial","index":1`, `"trial","index":7`, 1),
		"a second run":      good + good,
		"over 4 MB":         good + strings.Repeat("x", 5<<20),
		"rewind event does": good + `{"type":"rewind","index":99}` + "\n",
	} {
		if _, err := ReadLog(file(t, []byte(text))); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}

	edited := "\ufeff" + strings.ReplaceAll(good, "\n", "\r\n\r\n") + `{"later":1, "type": "invented"}` + "\n" + `{"type":"tri`
	if got := string(encoded(t, readAll(t, file(t, []byte(edited))))); got != good {
		t.Error("a byte-order mark, CRLF, empty lines, a newer event or half a line changed the log")
	}
	hostile := strings.NewReplacer("left_hand", `\u001b[2J`, `"rct"`, `"\u009b2J"`).Replace(good)
	if got := string(encoded(t, readAll(t, file(t, []byte(hostile))))); strings.Contains(got, `\u00`) || !strings.Contains(got, "?[2J") {
		t.Errorf("a control character was read: %s", got)
	}
}

func FuzzLog(f *testing.F) {
	c := simulated(f, 3)
	f.Add(encoded(f, play(f, c, after(map[int][]Command{0: {Set{"lr", "0"}, Restart{}}}))))
	f.Fuzz(func(t *testing.T, text []byte) {
		if r, err := ReadLog(file(t, text)); err == nil && (r.Rejected < 0 || r.size > int64(len(text))) || errors.Is(err, io.EOF) {
			t.Errorf("%+v, %v", r, err)
		}
	})
}
