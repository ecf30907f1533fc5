// Package cohort scores a folder of people in the background, for a dashboard to
// show as it fills in: a list of them, and a what-if map over all of them.
//
// Streams are played and scored by the code that package study uses, and are
// averaged as a report averages them, so every figure equals that of a study
// with the same model and settings. A score is kept under its effective
// settings, and is never computed twice.
package cohort

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

const mostWorkers = 8 // lab machines are shared

// Config says how everyone is read and decoded.
type Config struct {
	Model         *model.Model
	Input         replay.Options
	Preprocessing replay.Preprocessing
	Settings      engine.Settings
}

// Cohort is some people and what is known of them. It is safe for concurrent use.
type Cohort struct {
	people []replay.Person

	mu       sync.Mutex
	work     *sync.Cond // signals a new plan, or the end
	config   Config     // its Model is nil until Start
	narrowed bool       // its window has been cut short
	methods  []string   // that the model can run
	sweep    engine.Sweep
	plan     *plan
	store    store

	viewer viewer
}

// New returns a cohort of which only the names are known.
func New(people []replay.Person) *Cohort {
	c := &Cohort{people: people, store: newStore(people), viewer: newViewer()}
	c.work = sync.NewCond(&c.mu)
	return c
}

// Start says how everyone is decoded. It fails if the settings do not suit the model.
func (c *Cohort) Start(config Config) error {
	var methods []string
	for _, m := range adapt.Methods() {
		if !m.Signal || config.Model.Network != nil {
			methods = append(methods, m.Name)
		}
	}
	if err := config.Settings.Check(config.Model.Classes); err != nil {
		return err
	}
	if method := config.Settings.Method; !slices.Contains(methods, method) {
		return option.Errorf("method %s needs a model trained with %v", method, option.Try("arch", model.Conformer))
	}
	c.change(func() { c.config, c.methods = config, methods })
	return nil
}

// Run works on the list and on the map, from Start until ctx ends. A person who
// cannot be read is shown as such, and stops nothing.
func (c *Cohort) Run(ctx context.Context) {
	defer context.AfterFunc(ctx, func() { c.change(func() {}) })()
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), mostWorkers) {
		workers.Go(func() {
			for j, ok := c.take(ctx); ok; j, ok = c.take(ctx) {
				c.do(ctx, j)
			}
		})
	}
	workers.Wait()
}

// Tune replaces the present settings, which must suit the model.
func (c *Cohort) Tune(set engine.Settings) { c.change(func() { c.config.Settings = set }) }

// Sweep asks for a map over everyone, which then comes before the list. The zero Sweep stops it.
func (c *Cohort) Sweep(x engine.Sweep) { c.change(func() { c.sweep = x }) }

// Config returns the present settings, and the preprocessing that all who have been read allow.
func (c *Cohort) Config() Config {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.config
}

// Files returns the recordings of a person's sittings, less those that have been left out, unless all have.
func (c *Cohort) Files(person int) (files []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	own := c.store.sittings[person]
	usable := slices.ContainsFunc(own, func(s *sitting) bool { return s.leftOut == "" })
	for _, s := range own {
		if s.leftOut == "" || !usable {
			files = append(files, s.group.Files...)
		}
	}
	return files
}

// change makes a change to the question, and starts the work over. What is done stays done.
func (c *Cohort) change(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if f(); c.config.Model != nil {
		c.plan = c.newPlan()
	}
	c.work.Broadcast()
	c.viewer.hurry()
}
