package engine

import (
	"errors"
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

// railing is a simulated person, one of whose channels sits on a Cyton's rail from 20 s on.
type railing struct {
	*sim.Person
	channel string
}

func (r railing) Read(dst [][]float64, channels []int, from int) error {
	err := r.Person.Read(dst, channels, from)
	names, rate, _ := r.Describe()
	if k := slices.Index(channels, slices.Index(names, r.channel)); k >= 0 {
		for i := max(int(20*rate)-from, 0); i < len(dst[k]); i++ {
			dst[k][i] = 187_500
		}
	}
	return err
}

func (railing) Ceiling(_, _ float64) float64 { return 187_500 }

func railed(t *testing.T, channel string) Config {
	c := Config{Model: lateral(), Settings: Defaults(), Watched: true}
	in, err := replay.Simulate("simulated", railing{sim.NewPerson(3, 2, 8), channel}, replay.Options{})
	if err != nil {
		t.Fatal(err)
	}
	s, err := in.Cut(c.Model.Spec())
	if err != nil {
		t.Fatal(err)
	}
	c.Sittings = append(c.Sittings, s)
	return c
}

func TestARailedChannelIsNamedAndTheAdviceFits(t *testing.T) {
	replayed := railed(t, "C4")
	replayed.Hold = true
	for name, c := range map[string]Config{"replay": replayed, "live": asLive(t, railed(t, "C4"))} {
		events := play(t, c, after(map[int][]Command{1: {Restart{}}})) // a live run refuses it
		warnings, statuses, rejected := only[Warning](events), only[Status](events), only[Rejected](events)
		if len(warnings) != 2 || !strings.HasPrefix(warnings[0].Message, "C4: railed") ||
			!strings.Contains(warnings[1].Message, "railed signal on C4") || strings.Contains(warnings[1].Message, "--reject") {
			t.Errorf("%s: the warnings are %q", name, warnings)
		}
		if trouble := statuses[len(statuses)-1].Trouble; len(trouble) != 1 || trouble[0] != "signal check: C4 railed" {
			t.Errorf("%s: the trouble is %q", name, trouble)
		}
		if last := rejected[len(rejected)-1]; last.Cause != replay.CauseRail || last.Channel != "C4" {
			t.Errorf("%s: %+v", name, last)
		}
	}
}

func TestTheWholeCapIsCheckedFromBeforeTheFirstCueAndLoggedSparingly(t *testing.T) {
	c, path := railed(t, "Pz"), filepath.Join(t.TempDir(), "run.jsonl")
	c.Speed, c.Clock = 1, &tardyClock{}
	log, err := CreateLog(path)
	if err != nil {
		t.Fatal(err)
	}
	events := play(t, c, func(_ *Engine, event Event) { log.Write(event) })
	reader, err := OpenLog(path)
	if err = errors.Join(err, log.Close()); err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	var logged []Event
	for e, err := reader.Next(); !errors.Is(err, io.EOF); e, err = reader.Next() {
		if logged = append(logged, e); err != nil {
			t.Fatal(err)
		}
	}
	all, kept := only[SignalCheck](events), only[SignalCheck](logged)
	if len(all) < 55 || len(kept) < 8 || len(kept) > 14 || len(kept[0].Channels) != 22 || len(kept[0].Channels[0].Spectrum) != 70 || kept[0].Time >= only[Cue](events)[0].Time {
		t.Fatalf("%d checks, %d of them logged", len(all), len(kept))
	}
	first := func(checks []SignalCheck) float64 {
		return checks[slices.IndexFunc(checks, func(c SignalCheck) bool { return c.Faults() == "Pz railed" })].Time
	}
	if at := first(all); at < 20 || at > 24 || first(kept) != at {
		t.Errorf("the fault shows at %g s, and in the log at %g s", at, first(kept))
	}
}
