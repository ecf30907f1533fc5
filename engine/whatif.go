package engine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay"
)

const (
	whatIfSeeds   = 6    // even, so that each of two classes is the majority equally often
	whatIfWorkers = 8    // at most; lab machines are shared
	mostKept      = 4096 // scores of earlier maps: some twenty maps' worth
)

// explorer fills a what-if map in the background.
type explorer struct {
	wanted Sweep // zero when no map is
	grid   Grid
	kept   *keptPlays
	events chan Event // the cells, or the grid again with its failure
	cancel context.CancelFunc
}

// stop ends the work on the map, and keeps what has been played.
func (x *explorer) stop() {
	if x.cancel != nil {
		x.cancel()
	}
	*x = explorer{wanted: x.wanted, kept: x.kept}
}

// chooseMap says which map is wanted from now on.
func (e *Engine) chooseMap(x Sweep) error {
	if x != (Sweep{}) {
		if _, err := NewPlane(x, e.settings, e.start.Methods, e.start.Model.Classes); err != nil {
			return refusal{err}
		}
		if len(e.stream().present) < 2 {
			return refusal{errors.New("what-if scores each setting, so it needs labels of two classes or more")}
		}
	}
	e.explorer.stop()
	e.explorer.wanted = x
	return nil
}

// explore keeps the what-if map in step with the run.
func (e *Engine) explore(ctx context.Context) {
	x := &e.explorer
	if e.silent || x.wanted == (Sweep{}) {
		return
	}
	if s := e.stream(); x.kept == nil || x.kept.stream != s {
		x.kept = &keptPlays{stream: s, classes: e.expected}
	} else if x.grid.Plane.holds(x.wanted, e.settings) {
		return
	}
	x.stop()
	p, _ := NewPlane(x.wanted, e.settings, e.start.Methods, e.start.Model.Classes) // chooseMap has tried it
	x.grid, x.events = newGrid(p, e.decided-len(e.played)), make(chan Event)
	ctx, x.cancel = context.WithCancel(ctx)
	go x.kept.fill(ctx, x.grid, x.events)
	e.emit(x.grid)
}

// newGrid begins the map of a sitting whose first trial has that index.
func newGrid(p Plane, first int) Grid {
	g := Grid{
		Plane: p, Over: p.Columns.Name, Row: p.Rows.Now, Column: p.Columns.Now,
		Method: p.Settings.Method, Seeds: whatIfSeeds, First: first, Note: "seeds keep different trials",
	}
	if p.seeded(p.Settings, 1).Order == replay.Shuffled {
		g.Note = "further seeds also shuffle the trials"
	}
	for row := range p.Rows.Values {
		g.LRs = append(g.LRs, p.At(row, 0).LR)
	}
	for column := range p.Columns.Values {
		v, _ := p.At(0, column).value(g.Over).(float64)
		g.Columns = append(g.Columns, v)
	}
	return g
}

// seeded returns a cell's settings for its nth seed; the 0th is the run's own.
// Where nothing is thinned a seed would change nothing, and the spread would
// read as zero, so a recorded order is then shuffled.
func (p Plane) seeded(set Settings, n int) Settings {
	set.Seed = (set.Seed + n) % math.MaxInt32
	if n > 0 && set.Order == replay.Recorded && (set.Ratio == 1 || p.Rows.Name == "ratio" || p.Columns.Name == "ratio") {
		set.Order = replay.Shuffled
	}
	return set
}

// keptPlays remembers what a stream gave, so that no map plays what an earlier one has.
type keptPlays struct {
	stream  *Stream
	classes int // that must occur before a curve begins

	mu    sync.Mutex
	plays map[Settings]keptPlay
}

type keptPlay struct {
	accuracy float64
	curve    []float64 // if it was asked for
}

func (k *keptPlays) play(ctx context.Context, set Settings, withCurve bool) (keptPlay, error) {
	key := set.Effective()
	k.mu.Lock()
	p, ok := k.plays[key]
	k.mu.Unlock()
	if ok && (p.curve != nil || !withCurve) {
		return p, nil
	}
	o, err := k.stream.Play(ctx, set)
	if err != nil {
		return p, err
	}
	if p.accuracy = o.BalancedAccuracy(); withCurve {
		p.curve = o.curve(k.classes)
	}
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.plays == nil || len(k.plays) >= mostKept {
		k.plays = map[Settings]keptPlay{}
	}
	k.plays[key] = p
	return p, nil
}

// fill plays every cell, seed by seed and nearest first, and sends each as it improves.
func (k *keptPlays) fill(ctx context.Context, g Grid, out chan<- Event) {
	type job struct {
		Cell
		scores, rct []float64
	}
	var jobs []*job
	for row := range g.Plane.Rows.Values {
		for column := range g.Plane.Columns.Values {
			jobs = append(jobs, &job{Cell: Cell{Row: row, Column: column}})
		}
	}
	far := func(j *job) float64 { return math.Hypot(float64(j.Row-g.Row), float64(j.Column-g.Column)) }
	slices.SortStableFunc(jobs, func(a, b *job) int { return cmp.Compare(far(a), far(b)) })
	send := func(event Event) {
		select {
		case out <- event:
		case <-ctx.Done():
		}
	}
	for n := range g.Seeds {
		var workers errgroup.Group
		workers.SetLimit(min(runtime.GOMAXPROCS(0), whatIfWorkers))
		for _, j := range jobs {
			workers.Go(func() error {
				set := g.Plane.seeded(g.Plane.At(j.Row, j.Column), n)
				own, err := k.play(ctx, set, n == 0)
				if err != nil {
					return err
				}
				set.Method = adapt.RCT
				rct, err := k.play(ctx, set, false)
				if err != nil {
					return err
				}
				j.scores, j.rct = append(j.scores, own.accuracy), append(j.rct, rct.accuracy)
				j.Seeds, j.Mean, j.RCT = n+1, stat.Mean(j.scores, nil), stat.Mean(j.rct, nil)
				if n == 0 {
					j.Curve = own.curve
				} else {
					j.SD = stat.StdDev(j.scores, nil)
				}
				send(j.Cell)
				return ctx.Err()
			})
		}
		if err := workers.Wait(); err != nil {
			g.Failure = "what-if stopped: " + option.Word(err, option.Flag)
			send(g)
			return
		}
	}
}
