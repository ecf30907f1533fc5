//go:build unix

package tui

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
	"unicode"

	"github.com/ospdim/ospdim/internal/termtest"
)

// These tests drive the real binary, on the built-in demo, through a terminal emulator.

var binaryDir, binaryPath string

func TestMain(m *testing.M) {
	var err error
	if binaryDir, err = os.MkdirTemp("", "ospdim"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(binaryDir)
	m.Run()
}

func binary(t testing.TB) string {
	if binaryPath == "" {
		binaryPath = termtest.Build(t, binaryDir)
	}
	return binaryPath
}

func launch(t testing.TB, o termtest.Options, args ...string) *termtest.Terminal {
	cmd := exec.Command(binary(t), args...)
	cmd.Dir = t.TempDir()
	return termtest.Start(t, cmd, o)
}

// slowly opens the demo at a pace at which only keys bring trials.
var slowly = []string{"replay", "--speed", "0.01", "--ratio", "0.2"}

func TestASitting(t *testing.T) {
	term := launch(t, termtest.Options{}, slowly...)
	term.See("simulated", "trial 30/", "1 Stream", "2 IM loss", "3 Bias eigenvalues", "4 Balanced accuracy", "5 Buffer", "rct")
	if screen := term.See("simulated EEG"); strings.Contains(screen, "floor in") {
		t.Errorf("the floor is no cause for alarm:\n%s", screen)
	}
	term.Type("Lbr")
	term.See("lr 0.007", "buffer 24", "ratio 0.1", "┊")
	term.Type("n")
	term.See("trial 31/", "24 trials")
	term.Type(" ")
	term.See("paused")

	term.Resize(20, 5)
	term.See("too small")
	term.Resize(80, 24)
	term.See("1 Stream", "5 Buffer", "q quit")
	term.Type("4")
	term.Until("one pane", func(s string) bool { return strings.Contains(s, "confusion") && !strings.Contains(s, "Stream") })
	term.Type("?")
	term.See("Help", "learning rate")

	term.Type("q")
	if status := term.Wait(); status != 0 {
		t.Errorf("exit status %d", status)
	}
	term.See("31 trials", "ospdim replay", "0.007@30")
}

func TestRewindTypeAndSave(t *testing.T) {
	term := launch(t, termtest.Options{}, slowly...)
	term.See("trial 30/")
	term.Type("g21\r")
	term.See("trial 20/", "paused", "earlier", "C3")
	term.Type("e0.0123\r")
	term.See("lr 0.0123 from trial 21")
	term.Type("s")
	name := term.Match(`saved (ospdim-demo-[-\d]+)`)[1]
	trials, err := os.ReadFile(filepath.Join(term.Cmd.Dir, name+".csv"))
	if rows := strings.Count(string(trials), "\n"); err != nil || rows != 21 {
		t.Errorf("the CSV has %d rows: %v", rows, err)
	}
}

func TestWhatIfFillsInAndIsAdopted(t *testing.T) {
	term := launch(t, termtest.Options{}, slowly...)
	term.See("trial 30/")
	term.Type("w")
	term.Match(`●\[\d\.\d\d\]`)
	term.Type("\x1b[B\x1b[D")
	term.See("lr 0.01, buffer 16")
	term.Type("\r")
	term.See("lr 0.01  buffer 16", "1 Stream")
}

// stall stops reading the terminal until the log holds every trial planned and
// at least the given time has passed, and then expects them all on the screen.
func stall(t testing.TB, least time.Duration, speed string) {
	term := launch(t, termtest.Options{Width: 200, Height: 55}, "replay", "--speed", speed, "--log", "run.jsonl")
	planned := term.Match(`trial \d+/(\d+)`)[1]
	resume, began := term.Stall(), time.Now()
	// Trials not yet cut may still be rejected, so the plan is an upper bound.
	nearly, _ := strconv.Atoi(planned)
	for range time.Tick(20 * time.Millisecond) {
		log, _ := os.ReadFile(filepath.Join(term.Cmd.Dir, "run.jsonl"))
		if bytes.Count(log, []byte(`"type":"trial"`)) >= nearly*9/10 && time.Since(began) > least {
			break
		}
		if time.Since(began) > least+2*time.Minute {
			t.Fatal("the engine waited for the screen")
		}
	}
	resume()
	count := term.Match(`ended.*trial (\d+)/(\d+)`)
	term.See("Decisions", "the end")
	term.Type("s")
	name := term.Match(`saved (ospdim-demo-[-\d]+)`)[1]
	trials, _ := os.ReadFile(filepath.Join(term.Cmd.Dir, name+".csv"))
	if held := strconv.Itoa(bytes.Count(trials, []byte("\n")) - 1); held != count[1] || held != count[2] {
		t.Errorf("the dashboard holds %s trials, at trial %s of %s", held, count[1], count[2])
	}
}

func TestAStalledTerminalLosesNoTrialAndTheEndIsHeld(t *testing.T) { stall(t, 0, "400") }

func TestAPlainSilentTerminal(t *testing.T) {
	term := launch(t, termtest.Options{Width: 80, Height: 24, Silent: true, Env: []string{"LC_ALL=C", "NO_COLOR=1"}}, slowly...)
	term.See("trial 30/", "uV", "5 Buffer")
	output := term.Output()
	if i := strings.IndexFunc(output, func(r rune) bool { return r > unicode.MaxASCII }); i >= 0 {
		t.Errorf("not ASCII: %q", output[i:min(i+20, len(output))])
	}
	if colour := regexp.MustCompile(`\x1b\[(\d+;)*([349]\d|10\d)(;\d+)*m`).FindString(output); colour != "" {
		t.Errorf("a colour: %q", colour)
	}
}

func TestALightBackgroundIsHeardLate(t *testing.T) {
	const eitherBlue, darkBlue, lightBlue = "38;5;32", "38;5;75", "38;5;25"
	term := launch(t, termtest.Options{Silent: true}, slowly...)
	term.See("trial 30/")
	if output := term.Output(); !strings.Contains(output, "\x1b]11;?") || !strings.Contains(output, eitherBlue) || strings.Contains(output, darkBlue) {
		t.Fatal("it should ask for the background, and draw for either meanwhile")
	}
	term.Type("\x1b]11;rgb:ffff/ffff/ffff\a")
	term.Until("a light background's blue", func(string) bool { return strings.Contains(term.Output(), lightBlue) })
	term.Type("i")
	term.Until("a dark background's blue", func(string) bool { return strings.Contains(term.Output(), darkBlue) })
}

func TestEndsWhenTheTerminalGoesOrOnASignal(t *testing.T) {
	for name, end := range map[string]func(*termtest.Terminal){
		"hang-up": (*termtest.Terminal).HangUp,
		"SIGTERM": func(term *termtest.Terminal) { _ = term.Cmd.Process.Signal(syscall.SIGTERM) },
	} {
		term := launch(t, termtest.Options{}, slowly...)
		term.See("trial 30/")
		term.Type(" ")
		term.See("paused")
		if end(term); term.Wait() != 0 {
			t.Errorf("%s: exit status %d", name, term.Wait())
		}
	}
}

// A process outside the terminal's session, or under nohup, may get no SIGHUP.
func TestEndsWhenTheTerminalGoesWithoutASignal(t *testing.T) {
	// The shell leads the session, so the signal goes to it alone, and it stays.
	cmd := exec.Command("sh", "-c", `trap : HUP; "$0" "$@"; exit $?`, binary(t), "replay", "--speed", "0.01", "--ratio", "0.2")
	term := termtest.Start(t, cmd, termtest.Options{})
	term.See("trial 30/")
	term.Type(" ")
	term.See("paused")
	if term.HangUp(); term.Wait() != 0 {
		t.Errorf("exit status %d", term.Wait())
	}
}

func TestSuspendAndResume(t *testing.T) {
	term := launch(t, termtest.Options{}, slowly...)
	term.See("trial 30/")
	term.Type("\x1a")
	term.See("no shell")

	shell := termtest.Start(t, exec.Command("sh", "-i"), termtest.Options{Env: []string{"PS1=ready>", "ENV="}})
	shell.See("ready>")
	shell.Type(fmt.Sprintf("'%s' %s\r", binary(t), strings.Join(slowly, " ")))
	shell.See("trial 30/")
	shell.Type("\x1a")
	shell.Match(`(?is)(stopped|suspended).*ready>`)
	shell.Type("fg\r")
	shell.See("1 Stream", "q quit")
	shell.Type("L")
	shell.See("lr 0.007")
	shell.Type("q")
	shell.Match(`(?s)30 trials.*ready>`)
}

func TestTheDemoOpensAfterAMarkedShiftToImbalance(t *testing.T) {
	term := launch(t, termtest.Options{}, "replay", "--speed", "0.01")
	term.See("trial 80/", "ratio 0.2", "┊")
	term.Type("4")
	term.See("It leads plain rct by")
	term.Type("q")
	term.Wait()
	term.See("--ratio 1,0.2@30")
}
