//go:build unix

package cli

import (
	"bytes"
	"context"
	"crypto/rand"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/termtest"
	"github.com/ospdim/ospdim/replay/lsl"
)

// These tests run the real binary, and end it in the ways that a night in the lab does.

var (
	binaryDir, binaryPath string
	buildOnce             sync.Once
)

func TestMain(m *testing.M) {
	var err error
	if binaryDir, err = os.MkdirTemp("", "ospdim"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaryDir)
	m.Run()
}

// ospdim returns a command that runs in a folder, and a home, of its own.
func ospdim(t testing.TB, args ...string) *exec.Cmd {
	buildOnce.Do(func() { binaryPath = termtest.Build(t, binaryDir) })
	cmd := exec.Command(binaryPath, args...)
	cmd.Dir = t.TempDir()
	cmd.Env = append(os.Environ(), "HOME="+cmd.Dir, "XDG_STATE_HOME="+cmd.Dir)
	return cmd
}

func started(t testing.TB, cmd *exec.Cmd) *exec.Cmd {
	t.Helper()
	cmd.Stderr = t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	return cmd
}

func signalled(t testing.TB, cmd *exec.Cmd, s syscall.Signal) error {
	t.Helper()
	if err := cmd.Process.Signal(s); err != nil {
		t.Fatal(err)
	}
	return cmd.Wait()
}

// awaitLog waits until a log satisfies ok.
func awaitLog(t testing.TB, path string, ok func(*engine.Record) bool) *engine.Record {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		r, err := engine.ReadLog(path)
		if err == nil && ok(r) {
			return r
		}
		if time.Now().After(deadline) {
			text, _ := os.ReadFile(path)
			t.Fatalf("%v; the log ends:\n%s", err, text[max(0, len(text)-2000):])
		}
	}
}

func played(n int) func(*engine.Record) bool {
	return func(r *engine.Record) bool { return r.Trials+r.Rejected >= n }
}

func logPath(t *testing.T) string { return filepath.Join(t.TempDir(), "run.jsonl") }

func sameRun(t *testing.T, got, want string) {
	t.Helper()
	a, b := probabilitiesIn(t, got), probabilitiesIn(t, want)
	if len(b) == 0 || !slices.Equal(a, b) {
		t.Errorf("probabilities\n%v, want\n%v", a, b)
	}
}

func watched(t *testing.T, log string) string {
	out, _ := execute(t, 0, "watch", log)
	return out
}

func TestAReplayResumesAfterAnySignal(t *testing.T) {
	t.Parallel()
	edf, log := simulatedEDF(t, 2), logPath(t)
	args := []string{"replay", edf, "--lr", "0.02,0.05@5", "--reject", "0"}
	whole, _ := execute(t, 0, args...)
	next := append(args, "--log", log)
	for i, s := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM, syscall.SIGINT} {
		cmd := started(t, ospdim(t, append(next, "--speed", "16")...))
		awaitLog(t, log, func(r *engine.Record) bool { return r.Trials >= 2*i+1 && r.Summary == nil })
		err := signalled(t, cmd, s)
		if r, _ := engine.ReadLog(log); (s == syscall.SIGKILL) != (r.Summary == nil) || s != syscall.SIGKILL && err != nil {
			t.Errorf("%v: %v, and the summary is %+v", s, err, r.Summary)
		}
		next = []string{"replay", "--resume", log}
	}
	execute(t, 0, next...)
	sameRun(t, watched(t, log), whole)
}

func TestKeypressesAreRepeatedByTheLogAndByThePrintedCommand(t *testing.T) {
	t.Parallel()
	log := logPath(t)
	term := termtest.Start(t, ospdim(t, "replay", simulatedEDF(t, 2), "--speed", "0.01", "--reject", "0", "--log", log), termtest.Options{Width: 400, Height: 40})
	watcher := func() *termtest.Terminal { return termtest.Start(t, ospdim(t, "watch", log), termtest.Options{}) }
	term.Type("nn")
	term.See("trial 2/")
	first, second := watcher(), watcher()
	term.Type("LLbrn")
	term.See("trial 3/")
	first.See("simulated", "trial 3/", "lr 0.01", "C3")
	second.See("trial 3/")
	second.Type("Lq")
	term.Type(strings.Repeat("+", 12))
	awaitLog(t, log, played(10))
	term.See("end")
	term.Type("\x03")
	command := term.Match(`Repeat it: ospdim (.*)`)[1]
	if term.Wait() != 0 || second.Wait() != 0 || !strings.Contains(command, "--lr 0.005,0.01@2") {
		t.Fatalf("the command is %s", command)
	}
	for _, args := range [][]string{strings.Fields(command), {"replay", log}} {
		again, _ := execute(t, 0, args...)
		sameRun(t, again, watched(t, log))
	}
}

func TestARunWithALogOutlivesItsTerminal(t *testing.T) {
	t.Parallel()
	log := logPath(t)
	term := termtest.Start(t, ospdim(t, "replay", simulatedEDF(t, 2), "--speed", "32", "--log", log), termtest.Options{})
	term.Type(" ")
	term.See("paused")
	term.HangUp()
	if status := term.Wait(); status != 0 || !awaitLog(t, log, played(12)).Summary.Complete {
		t.Errorf("exit status %d", status)
	}
}

func TestAClosedPipeEndsOnlyARunWithoutALog(t *testing.T) {
	t.Parallel()
	log := logPath(t)
	for _, args := range [][]string{{"--speed", "1"}, {"--log", log}} {
		cmd := ospdim(t, append([]string{"replay", simulatedEDF(t, 2)}, args...)...)
		pipe, _ := cmd.StdoutPipe()
		pipe.Close()
		if err := cmd.Run(); err != nil {
			t.Errorf("%v: %v", args, err)
		}
	}
	if !awaitLog(t, log, played(12)).Summary.Complete {
		t.Error("the run stopped early")
	}
}

func TestAFullDiskWarnsAndKeepsDecoding(t *testing.T) {
	t.Parallel()
	edf := simulatedEDF(t, 2)
	cmd := ospdim(t, "replay", edf, "--log", "run.jsonl")
	cmd.Path, cmd.Args = "/bin/sh", append([]string{"sh", "-c", `ulimit -f 64 && exec "$0" "$@"`}, cmd.Args...)
	var warnings bytes.Buffer
	cmd.Stderr = &warnings
	out, err := cmd.Output()
	if err != nil || strings.Count(warnings.String(), "decoding goes on") != 1 || !strings.Contains(warnings.String(), "incomplete") {
		t.Fatalf("%v\n%s", err, &warnings)
	}
	whole, _ := execute(t, 0, "replay", edf)
	sameRun(t, string(out), whole)
}

func TestALiveRunDecidesAsTheFileDoesAndResumes(t *testing.T) {
	t.Parallel()
	edf, name := simulatedEDF(t, 2), "test-"+rand.Text()
	rehearse := func() { started(t, ospdim(t, "replay", edf, "--outlet-eeg="+name, "--speed", "max")) }
	cmd := ospdim(t, "live", "--stream", name, "--wait", "60", "--outlet="+name+"-out", "--reject", "0")
	term := termtest.Start(t, cmd, termtest.Options{})
	rehearse()
	term.See("trial 12", "simulated")
	term.Type("r")
	term.See("off in a live run")
	logs, _ := filepath.Glob(filepath.Join(cmd.Dir, "*", "live-*.jsonl"))
	deeper, _ := filepath.Glob(filepath.Join(cmd.Dir, "Library", "*", "*", "live-*.jsonl"))
	log := append(logs, deeper...)[0]
	if info, _ := os.Stat(log); info.Mode().Perm() != 0o600 || !strings.Contains(term.Output(), log) {
		t.Errorf("%s has mode %v, or was not printed", log, info.Mode())
	}

	// Without its terminal it goes on, takes the sender back, and publishes its decisions.
	term.HangUp()
	decisions := inletOf(t, name+"-out")
	rehearse()
	samples, err := decisions.Pull()
	awaitLog(t, log, played(24))
	if err := cmd.Process.Kill(); err != nil || term.Wait() != -1 {
		t.Fatal(err)
	}

	resumed := started(t, ospdim(t, "live", "--resume", log, "--wait", "60"))
	rehearse()
	awaitLog(t, log, played(36))
	if err := signalled(t, resumed, syscall.SIGTERM); err != nil || awaitLog(t, log, played(36)).Summary == nil {
		t.Fatal(err)
	}
	// Runs of one sitting are one stream, so this is the unbroken run.
	dir := t.TempDir()
	for _, run := range []string{"1", "2", "3"} {
		if err := os.Link(edf, filepath.Join(dir, "sim_run-"+run+".edf")); err != nil {
			t.Fatal(err)
		}
	}
	whole, _ := execute(t, 0, "replay", dir, "--reject", "0")
	again, _ := execute(t, 0, "replay", log)
	sameRun(t, watched(t, log), whole)
	sameRun(t, again, whole)
	if p := probabilitiesIn(t, whole)[12]; err != nil || samples[0].Values[1] != p || (samples[0].Values[0] == 0) != (p > 0.5) {
		t.Errorf("published %v for a probability of %v: %v", samples, p, err)
	}
}

func inletOf(t testing.TB, name string) *lsl.Inlet {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	t.Cleanup(cancel)
	for {
		streams, err := lsl.Discover(ctx, lsl.Scope{})
		if i := slices.IndexFunc(streams, func(s lsl.Info) bool { return s.Name == name }); i >= 0 {
			var in *lsl.Inlet
			if in, err = lsl.Open(ctx, streams[i]); err == nil {
				return in
			}
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func TestOnlyAJobInFrontDrawsItsProgress(t *testing.T) {
	train := ospdim(t, "train", filepath.Dir(filepath.Dir(simulatedEDF(t, 2))), "-o", filepath.Join(t.TempDir(), "m.npz"), "--epochs", "1")
	for ending, drawn := range map[string]bool{"": true, " &": false} {
		shell := termtest.Start(t, exec.Command("sh", "-i"), termtest.Options{Env: []string{"PS1=ready>", "ENV="}})
		shell.See("ready>")
		shell.Type(shellLine(train.Args) + ending + "\r")
		shell.See("wrote")
		if got := strings.Contains(shell.Output(), "training ["); got != drawn {
			t.Errorf("with %q after the command, a bar is drawn: %t", ending, got)
		}
	}
}
