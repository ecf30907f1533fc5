package tui

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/ospdim/ospdim/internal/termtest"
	"github.com/ospdim/ospdim/internal/testenv"
)

// The budgets of docs/cohort.md, on the 64 people of eegmmidb:
//
//	go test ./tui -run '^$' -bench Cohort -benchtime 1x

// reach waits until the number that a pattern finds is at least least, with fresh patience for each step on the way.
func reach(term *termtest.Terminal, pattern string, least float64) {
	re := regexp.MustCompile(pattern)
	for seen := -1.0; seen < least; {
		before := seen
		term.Until(pattern, func(screen string) bool {
			if found := re.FindStringSubmatch(screen); found != nil {
				seen = firstNumber(found[1], "")
			}
			return seen > before
		})
	}
}

const listed, mapped = `mean of (\d+)`, `buffer, (\d+) (of \d+ )?pe`

func BenchmarkCohortList(b *testing.B) {
	dir := testenv.Shared(b, "data/eegmmidb")
	binary(b)
	var shown []time.Duration
	for i := range 5 {
		began := time.Now()
		term := launch(b, trueColour, "replay", dir)
		term.See("64 people", "S001")
		if shown = append(shown, time.Since(began)); i == 4 {
			reach(term, listed, 64)
			b.ReportMetric(time.Since(began).Seconds(), "filled-s")
			b.ReportMetric(processorSeconds(term), "filled-core-s")
		}
		term.HangUp()
		term.Wait()
	}
	report(b, "shown", shown)
}

// BenchmarkCohortMap opens the map at once, when nobody has been read yet, and moves about in it as it fills.
func BenchmarkCohortMap(b *testing.B) {
	term := launch(b, trueColour, "replay", testenv.Shared(b, "data/eegmmidb"))
	term.See("S001")
	began := time.Now()
	term.Type("w")
	reach(term, mapped, 5)
	b.ReportMetric(time.Since(began).Seconds(), "five-people-s")
	time.Sleep(3*time.Second - time.Since(began))
	b.ReportMetric(firstNumber(term.Match(mapped)[1], ""), "people-at-3s")
	var times []time.Duration
	for i := range 20 {
		time.Sleep(time.Duration(130+i) * time.Millisecond)
		pressed := time.Now()
		term.Type([]string{"\x1b[B", "\x1b[A"}[i%2])
		term.See([]string{"╭ lr 0.01, buffer 32", "╭ lr 0.005, buffer 32"}[i%2])
		times = append(times, time.Since(pressed))
	}
	report(b, "key", times)
	reach(term, mapped, 64)
	b.ReportMetric(time.Since(began).Seconds(), "everyone-s")
	b.ReportMetric(processorSeconds(term), "everyone-core-s")
	b.ReportMetric(megabytes(term, "VmHWM:"), "peak-MB")
}

// BenchmarkCohortMemory lists 640 people, ten links to each, and then maps the first hundred.
func BenchmarkCohortMemory(b *testing.B) {
	people, _ := filepath.Glob(filepath.Join(testenv.Shared(b, "data/eegmmidb"), "S*"))
	dir := b.TempDir()
	for i := range 640 {
		if err := os.Symlink(people[i%len(people)], filepath.Join(dir, fmt.Sprintf("P%03d", i))); err != nil {
			b.Fatal(err)
		}
	}
	binary(b)
	began := time.Now()
	term := launch(b, trueColour, "replay", dir)
	term.See("640 people")
	b.ReportMetric(time.Since(began).Seconds(), "shown-s")
	reach(term, listed, 640)
	term.Type("w")
	reach(term, mapped, 100)
	b.ReportMetric(megabytes(term, "VmHWM:"), "peak-MB")
}
