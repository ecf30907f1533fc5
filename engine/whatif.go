package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/replay"
)

const (
	whatIfSeeds   = 6 // even, so that each of two classes is the majority equally often
	whatIfWorkers = 8 // at most; lab machines are shared
)

var whatIfAxes = map[string][]float64{
	"lr":     {0.001, 0.003, 0.005, 0.01, 0.05, 0.1},
	"buffer": {4, 8, 16, 32, 64},
	"ratio":  {0.1, 0.2, 0.4, 0.7, 1},
}

// explorer fills a what-if map in the background.
type explorer struct {
	over   string // "" when no map is wanted
	asked  question
	grid   Grid
	events chan Event // the cells, or the grid again with its failure
	cancel context.CancelFunc
}

// question is all that a map depends on: the settings that are not on its axes.
type question struct {
	over     string
	stream   *Stream
	settings Settings
}

func (x *explorer) stop() {
	if x.cancel != nil {
		x.cancel()
	}
	*x = explorer{over: x.over}
}

// choose says which map of a stream is wanted from now on.
func (x *explorer) choose(over string, s *Stream) error {
	switch {
	case over != "" && over != "buffer" && over != "ratio":
		return refusal{fmt.Errorf("what-if maps lr against buffer or ratio, not %q", over)}
	case over != "" && len(s.present) < 2:
		return refusal{errors.New("what-if scores each setting, so it needs labels of two classes or more")}
	}
	x.over = over
	return nil
}

// explore keeps the what-if map in step with the run.
func (e *Engine) explore(ctx context.Context) {
	switch {
	case e.silent:
	case e.explorer.over == "":
		e.explorer.stop()
	case e.explorer.start(ctx, e.stream(), e.settings, e.decided-len(e.played), e.expected):
		e.emit(e.explorer.grid)
	}
}

// start begins a map of a stream whose first trial has that index, unless the
// one under way still answers it.
func (x *explorer) start(ctx context.Context, s *Stream, set Settings, first, classes int) (started bool) {
	if !adapt.Lookup(set.Method).Tunable {
		set.Method = Defaults().Method
	}
	q := question{x.over, s, set.at(x.over, 0, 1)}
	lr, column := set.LR, set.value(x.over).(float64)
	if q == x.asked && slices.Contains(x.grid.LRs, lr) && slices.Contains(x.grid.Columns, column) {
		return false
	}
	x.stop()
	g := Grid{Over: x.over, Method: set.Method, Seeds: whatIfSeeds, First: first}
	g.LRs, g.Row = axisThrough(whatIfAxes["lr"], lr)
	g.Columns, g.Column = axisThrough(whatIfAxes[x.over], column)
	g.Note = "seeds keep different trials"
	if set.Order == replay.Shuffled || set.Ratio == 1 || x.over == "ratio" {
		g.Note = "further seeds also shuffle the trials"
	}
	x.asked, x.grid, x.events = q, g, make(chan Event)
	ctx, x.cancel = context.WithCancel(ctx)
	go q.answer(ctx, g, classes, x.events)
	return true
}

// at returns the settings of one cell.
func (s Settings) at(over string, lr, column float64) Settings {
	s.LR = lr
	if over == "buffer" {
		s.Buffer = int(column)
	} else {
		s.Ratio = column
	}
	return s
}

// axisThrough returns the axis with its nearest value replaced by v, and where that is.
func axisThrough(axis []float64, v float64) ([]float64, int) {
	far := func(a float64) float64 { return math.Abs(math.Log(a / max(v, 1e-9))) }
	i := slices.Index(axis, slices.MinFunc(axis, func(a, b float64) int { return cmp.Compare(far(a), far(b)) }))
	axis = slices.Clone(axis)
	axis[i] = v
	return axis, i
}

// seeded returns a cell's settings for its nth seed; the 0th is the run's own.
// Where nothing is thinned a seed would change nothing, and the spread would
// read as zero, so a recorded order is then shuffled.
func (q question) seeded(set Settings, n int) Settings {
	set.Seed = (set.Seed + n) % math.MaxInt32
	if n > 0 && set.Order == replay.Recorded && (set.Ratio == 1 || q.over == "ratio") {
		set.Order = replay.Shuffled
	}
	return set
}

// answer plays every cell, seed by seed and nearest first, and sends each as it improves.
func (q question) answer(ctx context.Context, g Grid, classes int, out chan<- Event) {
	type job struct {
		Cell
		scores, rct []float64
	}
	var jobs []*job
	for row := range g.LRs {
		for column := range g.Columns {
			jobs = append(jobs, &job{Cell: Cell{Row: row, Column: column}})
		}
	}
	far := func(j *job) float64 { return math.Hypot(float64(j.Row-g.Row), float64(j.Column-g.Column)) }
	slices.SortStableFunc(jobs, func(a, b *job) int { return cmp.Compare(far(a), far(b)) })

	var baselines sync.Map // RCT has neither lr nor buffer, so cells share its runs
	rct := func(set Settings) float64 {
		set.Method, set.LR, set.Buffer = adapt.RCT, 0, 1
		once, _ := baselines.LoadOrStore(set, sync.OnceValue(func() float64 {
			o, _ := q.stream.Play(ctx, set) // it fails only where the cell's own run has
			return o.BalancedAccuracy()
		}))
		return once.(func() float64)()
	}
	for n := range g.Seeds {
		var workers errgroup.Group
		workers.SetLimit(min(runtime.GOMAXPROCS(0), whatIfWorkers))
		for _, j := range jobs {
			workers.Go(func() error {
				set := q.seeded(q.settings.at(q.over, g.LRs[j.Row], g.Columns[j.Column]), n)
				o, err := q.stream.Play(ctx, set)
				if err != nil {
					return err
				}
				j.scores, j.rct = append(j.scores, o.BalancedAccuracy()), append(j.rct, rct(set))
				j.Seeds, j.Mean, j.RCT = n+1, stat.Mean(j.scores, nil), stat.Mean(j.rct, nil)
				if n == 0 {
					j.Curve = o.curve(classes)
				} else {
					j.SD = stat.StdDev(j.scores, nil)
				}
				select {
				case out <- j.Cell:
				case <-ctx.Done():
				}
				return ctx.Err()
			})
		}
		if err := workers.Wait(); err != nil {
			g.Failure = "what-if stopped: " + err.Error()
			select {
			case out <- g:
			case <-ctx.Done():
			}
			return
		}
	}
}
