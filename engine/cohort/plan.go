package cohort

import (
	"math"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
)

const mapSeeds = 4 // even, so that each of two classes is the majority equally often

// plan is the plays that answer the present question, and how far they have been handed out.
type plan struct {
	methods []string
	list    []playID // of each of those methods

	plane  *engine.Plane // nil without a map
	cells  []cellPlays   // row by row
	rounds [][]playID    // the plays of each seed of the map

	stages                 [][]playID // each is done for everyone before the next begins
	stage, person, sitting int        // the next job
}

// cellPlays are a cell's plays and those of RCT on the same streams, by seed.
type cellPlays struct{ own, rct []playID }

func (c *Cohort) newPlan() *plan {
	p, set := new(plan), c.config.Settings
	for _, m := range adapt.Methods() {
		if m.Learns || m.Name == c.config.Settings.Method {
			set.Method = m.Name
			p.methods, p.list = append(p.methods, m.Name), append(p.list, c.store.id(set))
		}
	}
	if plane, err := engine.NewPlane(c.sweep, c.config.Settings, c.methods, c.config.Model.Classes); err == nil {
		plane.Rows, plane.Columns = coarser(plane.Rows), coarser(plane.Columns)
		p.addMap(plane, &c.store)
	}
	p.stages = append(slices.Clip(p.rounds), p.list)
	c.store.trim(slices.Concat(p.stages...))
	return p
}

// coarser drops the least telling learning rate and buffer size of one person's
// map, unless it is the present one. That takes a quarter off the wait for everyone.
func coarser(a engine.Axis) engine.Axis {
	now := a.Values[a.Now]
	spare, ok := map[string]string{"lr": "0.003", "buffer": "4"}[a.Name]
	a.Values = slices.DeleteFunc(a.Values, func(value string) bool { return ok && value == spare && value != now })
	a.Now = slices.Index(a.Values, now)
	return a
}

// addMap plans a map's seeds. Where no stream depends on the seed, there is one.
func (p *plan) addMap(plane engine.Plane, s *store) {
	columns := len(plane.Columns.Values)
	p.plane, p.cells = &plane, make([]cellPlays, len(plane.Rows.Values)*columns)
	for n := range min(mapSeeds-1, math.MaxInt32-plane.Settings.Seed) + 1 {
		var round []playID
		for i := range p.cells {
			set := plane.At(i/columns, i%columns)
			set.Seed += n
			own := s.id(set)
			set.Method = adapt.RCT
			round = append(round, s.id(set), own)
		}
		if n > 0 && slices.Equal(round, p.rounds[0]) {
			return
		}
		p.rounds = append(p.rounds, round)
		for i := range p.cells {
			cell := &p.cells[i]
			cell.rct, cell.own = append(cell.rct, round[2*i]), append(cell.own, round[2*i+1])
		}
	}
}
