package tui

import (
	"flag"
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"
	"unicode"

	tea "charm.land/bubbletea/v2"
	"charm.land/lipgloss/v2"
	"pgregory.net/rapid"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/cohort"
)

// crowdBench is a dashboard on the list of made-up people.
type crowdBench struct {
	*bench
	played []string // each person, and the learning rate if one was given
}

// peopleView has n people, of whom the third is unreadable and the others score ever higher.
func peopleView(n int) *cohort.View {
	v := &cohort.View{Model: "made-up", Classes: start().Model.Classes, Settings: engine.Defaults(), Methods: []string{"ospdim", "rct"}, Scored: n - 1, Accuracy: []float64{0.625, 0.5}}
	m := &cohort.Map{Plane: plane(), Expected: n - 1, Seeds: 1, Planned: 1, Tuning: cohort.Tuning{Cells: 6, Seeming: 0.04, Gain: cohort.Estimate{Mean: -0.002, Low: -0.01, High: 0.005}}}
	var dots []float64
	for i := range n {
		p := cohort.Person{Name: fmt.Sprintf("S%02d", i+1), Sittings: 1, Trials: []int{23, 22}, Rejected: i % 2, Accuracy: []float64{0.5 + float64(i%50)/100, 0.5}, Trained: i == 0}
		if i == 2 {
			p = cohort.Person{Name: "S03\x1b[2J", Sittings: 1, Failure: filepath.FromSlash("data/S03/a.edf: the file is cut short")}
		} else {
			m.People, dots = append(m.People, i), append(dots, float64(i%50)/100)
		}
		v.People = append(v.People, p)
	}
	for row := range 3 {
		cell := cohort.Cell{Difference: cohort.Estimate{Mean: 0.01 * float64(row+1), Low: -0.005, High: 0.045}, Dots: dots, Verdict: row - 1}
		m.Cells = append(m.Cells, []cohort.Cell{cell, cell})
	}
	v.Map = m
	return v
}

func newCrowdBench(t testing.TB, n int) *crowdBench {
	b := &crowdBench{bench: newBench(t, engine.Start{}, 0)}
	b.mode, b.crowd = inPeople, newCrowd(&People{Name: "data", Folder: "data", Cohort: cohort.New(nil), Play: func(person int, set *engine.Settings) {
		if b.played = append(b.played, fmt.Sprint(person)); set != nil {
			b.played = append(b.played, set.Get("lr"))
		}
	}})
	b.resize(80, 24)
	b.Update(peopleView(n))
	return b
}

func (b *crowdBench) names() string {
	return strings.Join(regexp.MustCompile(`(?m)^│. S\d\d`).FindAllString(b.screen(), -1), "")
}

func TestTheListSortsAndFilters(t *testing.T) {
	b := newCrowdBench(t, 4)
	b.shows("4 people", "trials L/R", "23/22", "S01*", "trained on 1 of these people", "mean of 3", "0.625", "the file is cut short", filepath.FromSlash("!data/S03"), "!\x1b", "!…")
	for _, step := range [][2]string{
		{"down", "│  S01│▶ S02│  S03│  S04"},
		{"left left", "│▶ S04│  S02│  S01│  S03"},
		{"tab", "│▶ S01│  S02│  S04│  S03"},
		{"s04", "│▶ S04"},
		{"q", ""},
		{"backspace esc", "│  S01│  S02│▶ S04│  S03"},
	} {
		if b.keys(step[0]); b.names() != step[1] {
			t.Fatalf("after %s:\n%s", step[0], b.screen())
		}
	}
	b = newCrowdBench(t, 64)
	b.keys("end")
	b.shows("▶ S64", "48-64 of 64")
}

func TestTheListNamesClassesCausesAndAPersonalModel(t *testing.T) {
	b, v := newCrowdBench(t, 4), peopleView(4)
	v.Personal, v.People[2].Failure = true, "sub-03/ses-1/eeg/sub-03_ses-1_task-motor imagery_run-01_eeg.edf: the file is cut short"
	b.Update(v)
	b.shows("personal", "calibrated on 1 of these people", "the file is cut short", "!ses-1", "L left_hand  R right_hand")
	b.keys("down down")
	b.resize(160, 24)
	b.shows("sub-03/ses-1", filepath.FromSlash("all one person? replay data/*"))
}

func TestAPersonIsPlayedAndLeft(t *testing.T) {
	b := newCrowdBench(t, 4)
	b.keys("down enter")
	b.feed(engine.Warning{Message: "of the run before"}, start())
	b.shows("1 Stream", "p people", "!run before")
	b.keys("p down enter")
	b.feed(engine.Refused{Reason: filepath.FromSlash("data/S03/a.edf cannot be read")})
	b.shows("▶ S03", filepath.FromSlash(" S03/a.edf cannot be read"))
	if !reflect.DeepEqual(b.played, []string{"1", "2"}) || !reflect.DeepEqual(b.sent, []engine.Command{engine.Stop{}}) {
		t.Errorf("played %v, sent %v", b.played, b.sent)
	}

	alone := newBench(t, start(), 1)
	alone.shows("!p people")
	alone.keys("p")
	alone.shows("this is one person", "1 Stream")
}

func TestTheMapForEveryone(t *testing.T) {
	b := newCrowdBench(t, 9)
	b.keys("w")
	b.feed(start())
	b.shows("lr × buffer, 8 people", "●[+2.0]", "+1.0↓", "+3.0↑", "+2.0 (−0.5 to +4.5)", "worth of tuning  −0.2 (−1.0 to +0.5)", "trained on 1 of", "s save", "!…")
	if dots := strings.Count(b.screen(), "●"); dots != 8+3 { // and the present cell, in the map, the key and the figures
		t.Errorf("%d dots:\n%s", dots, b.screen())
	}
	anchored := peopleView(9)
	anchored.Settings.Method = "anchored"
	b.Update(anchored)
	b.shows("mapping ospdim: anchored would be flat", "trained on")
	b.keys("down p")
	b.feed(grid()...)
	b.shows("Rolling accuracy", "lr 0.05, buffer 32", "!people")
	b.keys("p ..")
	b.shows("S08 +7.0", "enter play", "!adopt")
	b.keys("enter")
	if !reflect.DeepEqual(b.played, []string{"0", "7", "0.05"}) {
		t.Errorf("played %v", b.played)
	}

	b = newCrowdBench(t, 9)
	b.keys("w")
	b.feed(engine.Refused{Reason: "the first person cannot be read after all"}, start())
	b.keys("up enter")
	b.shows("▶ S02")
	if want := []engine.Command{engine.Pause{}, engine.Pause{}, engine.Set{Name: "lr", Value: "0.001"}, engine.Stop{}}; !reflect.DeepEqual(b.sent, want) {
		t.Errorf("adopting sent %v", b.sent)
	}
}

func TestAnySizeAndKeyAmongPeopleGivesAWholeScreen(t *testing.T) {
	keys := strings.Fields("left right up down end pgup enter esc tab backspace w w p . , v V o e ? / 0 x")
	if f := flag.Lookup("rapid.seed"); f.Value.String() == "0" {
		_ = f.Value.Set("1")
	}
	rapid.Check(t, func(rt *rapid.T) {
		b := newCrowdBench(t, rapid.SampledFrom([]int{2, 9, 200}).Draw(rt, "people"))
		for range 8 {
			w, h := rapid.IntRange(leastWidth, 130).Draw(rt, "width"), rapid.IntRange(leastHeight, 40).Draw(rt, "height")
			b.resize(w, h)
			b.keys(rapid.SampledFrom(keys).Draw(rt, "key"))
			if rapid.Bool().Draw(rt, "answer") {
				b.feed(start())
			}
			rows := strings.Split(b.screen(), "\n")
			for _, row := range rows {
				if len(rows) != h || lipgloss.Width(row) != w || strings.ContainsFunc(row, unicode.IsControl) {
					rt.Fatalf("at %d×%d there are %d rows, one %q", w, h, len(rows), row)
				}
			}
			b.Update(tea.MouseClickMsg{Button: tea.MouseLeft, X: rapid.IntRange(0, w).Draw(rt, "x"), Y: rapid.IntRange(0, 3).Draw(rt, "y")})
		}
	})
}
