package cli

import (
	"bytes"
	"context"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay"
)

// lateReader is a pipe that nobody reads at first.
type lateReader struct{ bytes.Buffer }

func (r *lateReader) Write(p []byte) (int, error) {
	if r.Len() == 0 {
		time.Sleep(500 * time.Millisecond)
	}
	return r.Buffer.Write(p)
}

func TestALateReaderOfJSONGetsEveryTrial(t *testing.T) {
	t.Parallel()
	const trials = 4000 // more than a mailbox holds
	dir := t.TempDir()
	input, model, log := filepath.Join(dir, "covs.npz"), filepath.Join(dir, "model.npz"), filepath.Join(dir, "run.jsonl")
	var covs []float64
	for i := range trials {
		covs = append(covs, 1+float64(i%7), 0.1, 0.1, 2)
	}
	for path, arrays := range map[string]map[string]npz.Array{
		input: {"covs": {Shape: []int{trials, 2, 2}, Data: covs}},
		model: {
			"head_weight": {Shape: []int{2, 3}, Data: []float64{1, 0, -1, -1, 0, 1}},
			"head_bias":   {Shape: []int{2}, Data: []float64{0, 0}}, "classes": {Shape: []int{2}, Data: []string{"a", "b"}},
		},
	} {
		if err := atomicfile.Write(path, func(w io.Writer) error { return npz.Write(w, arrays) }); err != nil {
			t.Fatal(err)
		}
	}
	for _, args := range [][]string{{"replay", input, "--model", model, "--buffer", "2", "--log", log}, {"watch", log}} {
		var out lateReader
		if status := Main(args, &out, t.Output()); status != 0 || strings.Count(out.String(), `{"type":"trial"`) != trials {
			t.Errorf("%s: exit status %d after %d trials", args[0], status, strings.Count(out.String(), `{"type":"trial"`))
		}
	}
}

func TestOnlyARunThatCanAffordToWaitsForItsReader(t *testing.T) {
	for name, c := range map[string]struct {
		run   run
		waits bool
	}{
		"flat out, with a log": {run{logPath: "log"}, true},
		"paced, without a log": {run{config: engine.Config{Speed: 1}}, true},
		"paced, with a log":    {run{config: engine.Config{Speed: 1}, logPath: "log"}, false},
		"live":                 {run{config: engine.Config{Live: make(chan replay.Item)}, logPath: "log"}, false},
		"on the dashboard":     {run{dashboard: true}, false},
	} {
		if c.run.waitsForReader() != c.waits {
			t.Errorf("%s: want %t", name, c.waits)
		}
	}
}

func TestTrialsThatWereNotPrintedAreOwnedUpTo(t *testing.T) {
	events := engine.NewMailbox()
	for i := range 3000 {
		events.Put(engine.Trial{Index: i})
	}
	var out, warnings bytes.Buffer
	cmd := &cobra.Command{}
	cmd.SetOut(&out)
	cmd.SetErr(&warnings)
	ended, end := context.WithCancel(t.Context())
	end()
	if err := printEvents(ended, cmd, events, "my run.jsonl"); err != nil || !strings.HasPrefix(out.String(), `{"type":"dropped","trials":513,`) ||
		!strings.Contains(warnings.String(), "lacks 513 trials") || !strings.Contains(warnings.String(), "watch --json "+shellWord("my run.jsonl")) {
		t.Errorf("%v: %.60s\n%s", err, &out, &warnings)
	}
}

// writeLog stores events after a Start.
func writeLog(t *testing.T, events ...engine.Event) string {
	t.Helper()
	start := engine.Start{Version: 1, Model: engine.Decoder{Classes: []string{"a", "b"}}, Settings: engine.Defaults()}
	var text []byte
	for _, event := range append([]engine.Event{start}, events...) {
		var err error
		if text, err = engine.AppendJSON(text, event); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "run.jsonl")
	if err := os.WriteFile(path, text, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestInfoAndWatchOnUnfinishedAndDamagedLogs(t *testing.T) {
	trial := func(i int) engine.Trial {
		return engine.Trial{Index: i, Prediction: "a", Probabilities: []float64{1, 0}}
	}
	rewound := writeLog(t, trial(0), engine.Rejected{}, engine.Changed{}, trial(1), engine.Rejected{}, trial(2), engine.Rewound{Index: 2, Rejected: 1})
	if f := infoJSON[logFacts](t, rewound); f.Trials != 2 || f.Rejected != 1 || f.Changes != 1 || f.Complete || f.Problem != "" {
		t.Errorf("after a rewind: %+v", f)
	}
	damaged := writeLog(t, trial(0), trial(2))
	if f := infoJSON[logFacts](t, damaged); f.Trials != 1 || !strings.Contains(f.Problem, "line 3") {
		t.Errorf("with a trial missing: %+v", f)
	}
	if out, message := execute(t, 1, "watch", damaged); strings.Count(out, `"trial"`) != 1 || !strings.Contains(message, "line 3") {
		t.Errorf("watch printed %s%s", out, message)
	}
}
