package cohort

import (
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/stats"
)

// Map is a what-if map over people. All its cells rest on the same people and
// seeds: a person joins when every cell has their first seed, and a further seed
// when everyone has it.
type Map struct {
	engine.Plane
	People   []int   // who count so far, as indices into View.People
	Expected int     // how many will, as far as is known
	Seeds    int     // that count so far, from Settings.Seed on
	Planned  int     // seeds in all
	Progress float64 // of the next seed, from 0 to 1

	Cells  [][]Cell // by row and column; nil until somebody counts
	Tuning Tuning
}

// Estimate is a mean over people with its 95% bootstrap interval, which is NaN for one person.
type Estimate struct{ Mean, Low, High float64 }

// Cell is one pair of values on a map. Its figures are balanced accuracies.
type Cell struct {
	Accuracy, RCT float64   // means over people
	Difference    Estimate  // from RCT on the same streams
	Dots          []float64 // that difference for each of Map.People
	Change        Estimate  // of that difference from the present settings' cell, person by person
	Verdict       int       // +1 or -1 if the interval of Change is above or below 0; otherwise 0
}

// LeastPeople is how many it takes for a Verdict. With fewer, chance alone too
// often puts all their changes, and so the interval, on one side of 0.
const LeastPeople = 5

// Tuning is what choosing settings from the map is worth. Only cells that an
// experimenter could choose take part: those with the present ratio and
// majority, and no method that looks ahead unless it is the present one.
type Tuning struct {
	Cells   int      // that take part; 0 until two people count
	Best    [2]int   // the row and column of the best accuracy
	Seeming float64  // by how much that beats the present settings, on the people who chose it
	Gain    Estimate // over the present settings, with each person at the cell that is best for the others
	OverRCT Estimate // the same, against RCT
}

// census returns a map without its figures.
func (c *Cohort) census(people []Person) *Map {
	p := c.plan
	m := &Map{Plane: *p.plane, Planned: len(p.rounds)}
	var expected []int
	all := slices.Concat(p.rounds...)
	for i, person := range people {
		if person.Failure != "" || c.store.fault(i, all) != "" {
			continue
		}
		if expected = append(expected, i); c.store.has(i, p.rounds[0]) {
			m.People = append(m.People, i)
		}
	}
	slices.SortFunc(m.People, func(a, b int) int { return stats.CompareSubjects(people[a].Name, people[b].Name) })
	for _, round := range p.rounds {
		done := 0
		for _, i := range expected {
			if c.store.has(i, round) {
				done++
			}
		}
		if done < len(expected) {
			m.Progress = float64(done) / float64(len(expected))
			break
		}
		m.Seeds++
	}
	m.Expected, m.Seeds = len(expected), max(m.Seeds, 1)
	return m
}

// Done reports whether nothing more will be added.
func (m *Map) Done() bool { return len(m.People) == m.Expected && m.Seeds == m.Planned }

// cellScores has a value for each of a map's people.
type cellScores struct{ accuracy, rct, difference []float64 }

// gather returns the scores of each cell, row by row.
func (c *Cohort) gather(m *Map) []cellScores {
	scores := make([]cellScores, len(c.plan.cells))
	for i, cell := range c.plan.cells {
		own, rct, to := cell.own[:m.Seeds], cell.rct[:m.Seeds], &scores[i]
		for _, person := range m.People {
			to.accuracy = append(to.accuracy, c.overSittings(person, func(s *sitting) float64 { return s.mean(own...) }))
			to.rct = append(to.rct, c.overSittings(person, func(s *sitting) float64 { return s.mean(rct...) }))
			to.difference = append(to.difference, c.overSittings(person, func(s *sitting) float64 { return s.mean(own...) - s.mean(rct...) }))
		}
	}
	return scores
}

func estimate(values []float64) Estimate {
	low, high := stats.Bootstrap(values)
	return Estimate{stats.Mean(values), low, high}
}

// roundoff is the most by which two sums of the same scores can differ.
const roundoff = 1e-12

// estimate fills in the map's figures.
func (m *Map) estimate(scores []cellScores) {
	if len(m.People) == 0 {
		return
	}
	columns := len(m.Columns.Values)
	now := m.Rows.Now*columns + m.Columns.Now
	var cells []Cell
	for _, s := range scores {
		change := make([]float64, len(m.People))
		for i := range change {
			change[i] = s.difference[i] - scores[now].difference[i]
		}
		cell := Cell{Accuracy: stats.Mean(s.accuracy), RCT: stats.Mean(s.rct), Difference: estimate(s.difference), Dots: s.difference, Change: estimate(change)}
		if enough := len(m.People) >= LeastPeople; enough && cell.Change.Low > roundoff {
			cell.Verdict = 1
		} else if enough && cell.Change.High < -roundoff {
			cell.Verdict = -1
		}
		cells = append(cells, cell)
	}
	m.Cells = slices.Collect(slices.Chunk(cells, columns))
	if len(m.People) > 1 {
		m.tune(scores, now)
	}
}

// tune scores each person at the cell whose accuracy is best for all the others.
// A tie goes to the present settings.
func (m *Map) tune(scores []cellScores, now int) {
	columns, present := len(m.Columns.Values), m.Settings
	choices, sums := []int{now}, make([]float64, len(scores))
	for i, s := range scores {
		set := m.At(i/columns, i%columns)
		if i != now && set.Ratio == present.Ratio && set.Majority == present.Majority && (set.Method == present.Method || adapt.Lookup(set.Method).Causal) {
			choices = append(choices, i)
		}
		for _, a := range s.accuracy {
			sums[i] += a
		}
	}
	best := func(sum func(cell int) float64) int {
		top := now
		for _, cell := range choices {
			if sum(cell) > sum(top)+roundoff {
				top = cell
			}
		}
		return top
	}
	var gains, differences []float64
	for person := range m.People {
		s := scores[best(func(cell int) float64 { return sums[cell] - scores[cell].accuracy[person] })]
		gains, differences = append(gains, s.accuracy[person]-scores[now].accuracy[person]), append(differences, s.difference[person])
	}
	top := best(func(cell int) float64 { return sums[cell] })
	m.Tuning = Tuning{
		Cells: len(choices), Best: [2]int{top / columns, top % columns}, Seeming: (sums[top] - sums[now]) / float64(len(m.People)),
		Gain: estimate(gains), OverRCT: estimate(differences),
	}
}
