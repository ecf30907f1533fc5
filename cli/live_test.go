//go:build unix

package cli

import (
	"crypto/rand"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/termtest"
	"github.com/ospdim/ospdim/replay/lsl"
)

// room is an LSL session that no other test shares.
type room struct {
	*testing.T
	scope lsl.Scope
}

func newRoom(t *testing.T) room { return room{t, lsl.Scope{Session: rand.Text()}} }

// live returns the command, in a folder whose lsl_api.cfg names the session.
func (r room) live(args ...string) *exec.Cmd {
	cmd := ospdim(r, append([]string{"live", "--wait", "60"}, args...)...)
	if err := os.WriteFile(filepath.Join(cmd.Dir, "lsl_api.cfg"), []byte("[lab]\nSessionID = "+r.scope.Session), 0o600); err != nil {
		r.Fatal(err)
	}
	cmd.Env = append(cmd.Env, "LSLAPICFG=")
	return cmd
}

func (r room) publish(info lsl.Info) *lsl.Outlet {
	o, err := r.scope.NewOutlet(info)
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(o.Close)
	return o
}

// amplifier publishes three channels and a trigger line. Once taken, it sends 12 s with the codes 7 and 8.
func (r room) amplifier(name string) (send func()) {
	o := r.publish(lsl.Info{Name: name, Type: "EEG", Rate: 256, Format: "float32", Channels: []lsl.Channel{{Label: "C3"}, {Label: "Cz"}, {Label: "C4"}, {Label: "Trig1"}}})
	return func() {
		var samples []lsl.Sample
		for i := range 12 * 256 {
			at, code := float64(i)/256, map[int]float64{2 * 256: 7, 7 * 256: 8}[i]
			samples = append(samples, lsl.Sample{Stamp: at, Values: []float64{20 * math.Sin(60*at), 20 * math.Sin(90*at), 20 * math.Sin(130*at), code}})
		}
		o.AwaitConsumer(r.Context())
		o.Push(samples...)
	}
}

func TestAmbiguousStreamsAndCuesAreChosenFromLists(t *testing.T) {
	t.Parallel()
	r, log := newRoom(t), logPath(t)
	r.amplifier("first")
	go r.amplifier("second")()
	r.publish(lsl.Info{Name: "silent", Type: "Markers", Format: "string", Channels: make([]lsl.Channel, 1)})
	term := termtest.Start(t, r.live("--log", log), termtest.Options{})
	term.See("Which stream is the EEG?", `"second"`)
	term.Type("\x1b[B\r")
	term.See("cue for left_hand?")
	term.Type("\x1b[B\r")
	term.See("cue for right_hand?")
	term.Type("\r")
	const events = "8=left_hand,7=right_hand"
	awaitLog(t, log, func(r *engine.Record) bool { return r.Trials == 2 && r.Events == events })
	term.Type("q")
	if term.Wait() != 0 || !strings.Contains(term.Output(), "Next time, give: --stream second --events "+events) {
		t.Errorf("it ended with:\n%s", term.Screen())
	}
}

func TestAHeadlessRunSaysWhyItWaitsAndPublishesFeedback(t *testing.T) {
	t.Parallel()
	r, name := newRoom(t), "test-"+rand.Text()
	send := r.amplifier("amp")
	term := termtest.Start(t, r.live("--json", "--feedback", "--outlet="+name, "--events", "1=left_hand,2=right_hand"), termtest.Options{})
	feedback := inletOf(t, name+"-feedback")
	send()
	samples, err := feedback.Pull()
	if info := feedback.Info; err != nil || info.Rate != 8 || info.Channels[1].Label != "right_hand" || math.Abs(samples[0].Values[0]+samples[0].Values[1]-1) > 1e-9 {
		t.Errorf("%v sent %v: %v", info, samples, err)
	}
	term.Until("the markers seen", func(string) bool {
		_, why, _ := strings.Cut(term.Output(), "waiting: ")
		return strings.Contains(why, `"7" ×1, "8" ×1`) || strings.Contains(why, `"7" x1, "8" x1`)
	})
}
