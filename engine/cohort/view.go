package cohort

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/stats"
	"github.com/ospdim/ospdim/replay"
)

// View is a cohort at one moment. Nothing in it is changed later.
type View struct {
	Model         string // "" until one has been chosen
	Personal      bool   // it was calibrated on one person
	Classes       []string
	Settings      engine.Settings
	Preprocessing replay.Preprocessing
	Narrowed      bool     // somebody's epochs have cut its window short
	Methods       []string // those that run beside each other, and the chosen one
	People        []Person
	Simulated     bool      // any of them is
	Scored        int       // how many of them have an Accuracy
	Accuracy      []float64 // its mean over those
	Map           *Map      // nil unless one is asked for
}

// Person is one row of the list. Its text may quote files.
type Person struct {
	Name     string
	Sittings int
	Failure  string // why they have no score
	Warning  string // why one of their sittings has none, or else what is amiss in their files

	Trials    []int // cued, of each class; nil until they have been played
	Rejected  int
	Accuracy  []float64 // balanced, of each of Methods: the mean over their sittings; nil until known
	Trained   bool      // the model was trained on them, going by their name, or calibrated on these trials
	Simulated bool
}

// viewer paces the views, so that making them takes little from the work.
type viewer struct {
	changed, urgent chan struct{}
	notBefore       time.Time
	last            *Map
	lastPlan        *plan
}

func newViewer() viewer {
	v := viewer{changed: make(chan struct{}, 1), urgent: make(chan struct{}, 1)}
	notify(v.changed)
	return v
}

// hurry has the next view made at once, because the question has changed.
func (v *viewer) hurry() {
	notify(v.changed)
	notify(v.urgent)
}

func notify(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

// Next waits until there is something new to show, and returns the cohort as it
// then is, or nil once ctx has ended. Only one goroutine may call it.
func (c *Cohort) Next(ctx context.Context) *View {
	v := &c.viewer
	select {
	case <-v.urgent:
	case <-time.After(time.Until(v.notBefore)):
	case <-ctx.Done():
	}
	select {
	case <-v.changed:
	case <-ctx.Done():
		return nil
	}
	began := time.Now()
	view := c.view()
	v.notBefore = time.Now().Add(min(max(10*time.Since(began), 200*time.Millisecond), 3*time.Second))
	return view
}

// List returns the cohort as it is now, without its map.
func (c *Cohort) List() *View {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.list()
}

func (c *Cohort) list() *View {
	config, p := c.config, c.plan
	view := &View{Settings: config.Settings, Preprocessing: config.Preprocessing, Narrowed: c.narrowed}
	if p != nil {
		view.Model, view.Classes, view.Methods = config.Model.Name, config.Model.Classes, p.methods
		view.Personal = config.Model.Personal != nil
	}
	for i := range c.people {
		view.People = append(view.People, c.person(i))
	}
	view.summarise()
	return view
}

func (c *Cohort) view() *View {
	c.mu.Lock()
	view, p := c.list(), c.plan
	if p == nil || p.plane == nil {
		c.mu.Unlock()
		return view
	}
	m, v := c.census(view.People), &c.viewer
	if last := v.last; v.lastPlan == p && last.Seeds == m.Seeds && slices.Equal(last.People, m.People) {
		c.mu.Unlock()
		m.Cells, m.Tuning = last.Cells, last.Tuning
	} else {
		scores := c.gather(m)
		c.mu.Unlock() // the intervals take a while
		m.estimate(scores)
	}
	view.Map, v.last, v.lastPlan = m, m, p
	return view
}

func (v *View) summarise() {
	scores := make([][]float64, len(v.Methods))
	for _, p := range v.People {
		if v.Simulated = v.Simulated || p.Simulated; p.Accuracy != nil {
			v.Scored++
		}
		for i, a := range p.Accuracy {
			scores[i] = append(scores[i], a)
		}
	}
	for _, own := range scores {
		v.Accuracy = append(v.Accuracy, stats.Mean(own))
	}
}

func (c *Cohort) person(i int) Person {
	listed, own := c.people[i], c.store.sittings[i]
	p := Person{Name: listed.Name, Sittings: len(own), Failure: c.store.failure(i)}
	if listed.Err != nil {
		p.Failure = option.Word(listed.Err, option.Flag)
	} else if len(own) == 0 {
		p.Failure = "no recording in this folder"
	}
	if p.Failure != "" || c.plan == nil {
		return p
	}
	m := c.config.Model
	trials, played, usable, decided := make([]int, len(m.Classes)), true, false, false
	var leftOut, rejection string
	for _, s := range own {
		leftOut, rejection, p.Warning = cmp.Or(leftOut, s.leftOut), cmp.Or(rejection, s.rejection), cmp.Or(p.Warning, s.warning)
		played = played && (s.leftOut != "" || len(s.scores) > 0)
		usable, decided = usable || s.leftOut == "", decided || s.decided || len(s.faults) > 0
		p.Rejected, p.Simulated = p.Rejected+s.rejected, p.Simulated || s.simulated
		p.Trained = p.Trained || s.calibrated || m.TrainedOn(p.Name) || m.TrainedOn(s.subject)
		for class, n := range s.cues {
			trials[class] += n
		}
	}
	if leftOut != "" && usable {
		p.Warning = "a sitting is left out: " + leftOut
	}
	switch {
	case !played:
		return p
	case !usable:
		p.Failure = leftOut
	case !decided:
		p.Failure = strings.TrimSuffix("every trial was rejected: "+rejection, ": ")
	case c.store.has(i, c.plan.list):
		p.Warning = cmp.Or(c.store.fault(i, c.plan.list), p.Warning)
		for _, id := range c.plan.list {
			p.Accuracy = append(p.Accuracy, c.overSittings(i, func(s *sitting) float64 { return s.mean(id) }))
		}
	}
	p.Trials = trials
	return p
}

// overSittings averages over those of a person's sittings that have a score, in a report's order.
func (c *Cohort) overSittings(person int, value func(*sitting) float64) float64 {
	var values []float64
	bySession := func(a, b *sitting) int { return cmp.Compare(a.group.Session, b.group.Session) }
	for _, s := range slices.SortedFunc(slices.Values(c.store.sittings[person]), bySession) {
		if s.leftOut == "" {
			values = append(values, value(s))
		}
	}
	return stats.Mean(values)
}

// mean averages a sitting's scores over seeds.
func (s *sitting) mean(ids ...playID) (sum float64) {
	for _, id := range ids {
		sum += s.scores[id]
	}
	return sum / float64(len(ids))
}
