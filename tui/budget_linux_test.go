package tui

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/ospdim/ospdim/internal/termtest"
	"github.com/ospdim/ospdim/replay/sim"
)

// The budgets of docs/dashboard.md, on the real binary at 120 × 36 in true colour:
//
//	go test ./tui -run '^$' -bench Budget -benchtime 1x

var trueColour = termtest.Options{Env: []string{"COLORTERM=truecolor"}}

func proc(term *termtest.Terminal, pattern string) (contents []string) {
	paths, _ := filepath.Glob(fmt.Sprintf("/proc/%d/%s", term.Cmd.Process.Pid, pattern))
	for _, path := range paths {
		data, _ := os.ReadFile(path)
		contents = append(contents, string(data))
	}
	return contents
}

// firstNumber is the number that follows a heading.
func firstNumber(text, heading string) float64 {
	_, text, _ = strings.Cut(text, heading)
	v, _ := strconv.ParseFloat(strings.Fields(text + " 0")[0], 64)
	return v
}

func processorSeconds(term *termtest.Terminal) (seconds float64) {
	for _, thread := range proc(term, "task/*/schedstat") {
		seconds += firstNumber(thread, "") / 1e9
	}
	return seconds
}

func megabytes(term *termtest.Terminal, heading string) float64 {
	return firstNumber(proc(term, "status")[0], heading) * 1024 / 1e6
}

func watch(b *testing.B, term *termtest.Terminal, state string, period time.Duration) {
	written, used := len(term.Output()), processorSeconds(term)
	time.Sleep(period)
	b.ReportMetric(float64(len(term.Output())-written)/period.Seconds(), state+"-B/s")
	b.ReportMetric(100*(processorSeconds(term)-used)/period.Seconds(), state+"-%core")
}

func report(b *testing.B, name string, times []time.Duration) {
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1e3, name+"-median-ms")
	b.ReportMetric(times[len(times)-1].Seconds()*1e3, name+"-worst-ms")
}

func BenchmarkBudgetRealTime(b *testing.B) { realTime(b, "") }

func BenchmarkBudgetFeedback(b *testing.B) { realTime(b, "", "--feedback") }

func BenchmarkBudgetSignalCheck(b *testing.B) { realTime(b, "6") }

func realTime(b *testing.B, keys string, args ...string) {
	term := launch(b, trueColour, args...)
	term.See("trial 81/")
	term.Type(keys)
	watch(b, term, "playing", 30*time.Second)
	var times []time.Duration
	for i := range 40 {
		time.Sleep(time.Duration(130+i) * time.Millisecond) // to meet every phase of a frame
		began := time.Now()
		term.Type([]string{"L", "l"}[i%2])
		term.See([]string{"lr 0.007  buffer", "lr 0.005  buffer"}[i%2])
		times = append(times, time.Since(began))
	}
	report(b, "key", times)
	term.Type(" ")
	term.See("paused")
	time.Sleep(time.Second)
	watch(b, term, "paused", 10*time.Second)
	b.ReportMetric(megabytes(term, "VmHWM:"), "peak-MB")
}

func BenchmarkBudgetFirstFrame(b *testing.B) {
	binary(b)
	var first, full, used []time.Duration
	for range 9 {
		began := time.Now()
		term := launch(b, termtest.Options{Env: trueColour.Env, Silent: true})
		term.See("5 Buffer")
		first = append(first, time.Since(began))
		used = append(used, time.Duration(processorSeconds(term)*float64(time.Second)))
		term.See("trial 80/")
		full = append(full, time.Since(began))
		term.HangUp()
		term.Wait()
	}
	report(b, "first", first)
	report(b, "first-core", used)
	report(b, "demo-played", full)
}

// BenchmarkBudgetWhatIf times the map of 100 simulated trials, until every cell has one seed and until it has all.
func BenchmarkBudgetWhatIf(b *testing.B) {
	dir := b.TempDir()
	if err := (sim.Cohort{Subjects: 1, Classes: 2, Cues: 100, Seed: 1}).Write(b.Context(), dir); err != nil {
		b.Fatal(err)
	}
	term := launch(b, trueColour, "replay", filepath.Join(dir, "sim01"), "--reject", "0")
	term.See("trial 0/100")
	began, used := time.Now(), processorSeconds(term)
	lap := func(name string) {
		b.ReportMetric(time.Since(began).Seconds(), name+"-s")
		b.ReportMetric(processorSeconds(term)-used, name+"-core-s")
	}
	term.Type("w")
	term.Until("a full map", func(screen string) bool {
		return strings.Contains(screen, "hindsight") && !strings.Contains(screen, "  ·   ")
	})
	lap("first")
	term.See("6 seeds")
	lap("all")
	b.ReportMetric(megabytes(term, "VmHWM:"), "peak-MB")
}

func BenchmarkBudgetStalledTerminal(b *testing.B) { stall(b, 30*time.Second, "30") }

// BenchmarkBudgetDay plays 24 hours of simulated EEG flat out, as one sitting: an hour, 24 times over.
func BenchmarkBudgetDay(b *testing.B) {
	const hours, cuesAnHour = 24, 555
	dir := b.TempDir()
	if err := (sim.Cohort{Subjects: 1, Classes: 2, Cues: cuesAnHour, Seed: 1}).Write(b.Context(), dir); err != nil {
		b.Fatal(err)
	}
	for run := range hours {
		if err := os.Link(filepath.Join(dir, "sim01", "sim01.edf"), filepath.Join(dir, fmt.Sprintf("day_run-%d.edf", run+1))); err != nil {
			b.Fatal(err)
		}
	}
	files, _ := filepath.Glob(filepath.Join(dir, "*.edf"))
	term := launch(b, trueColour, append([]string{"replay", "--speed", "max"}, files...)...)
	for hour := 1; hour < hours; hour++ {
		term.Until("the next hour", func(screen string) bool {
			clock := regexp.MustCompile(`(\d+):\d\d:\d\d/`).FindStringSubmatch(screen)
			return clock != nil && firstNumber(clock[1], "") >= float64(hour)
		})
		if hour%6 == 0 {
			b.ReportMetric(megabytes(term, "VmRSS:"), fmt.Sprintf("hour%02d-MB", hour))
		}
	}
	term.See("ended")
	b.ReportMetric(megabytes(term, "VmRSS:"), "hour24-MB")
	b.ReportMetric(megabytes(term, "VmHWM:"), "peak-MB")
}

func BenchmarkFrame(b *testing.B) {
	d := newBench(b, start(), 150)
	b.ReportAllocs()
	for b.Loop() {
		d.draw().Render(d.palette)
	}
}
