package cli

import (
	"cmp"
	"context"
	"path/filepath"
	"slices"
	"sync"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/replay"
)

// visits plays one person after another for a dashboard, and hands the settings
// on from each to the next. The dashboard's orders are followed in turn.
type visits struct {
	base   *run // what every visit starts from
	people []replay.Person
	cohort *cohort.Cohort
	events *engine.Mailbox

	mu     sync.Mutex
	orders []func(context.Context)
	wake   chan struct{}

	// Only serve touches these, until that has returned.
	last, played *visit // the latest, and the latest in which a trial was decided
}

// visit is the run of one person.
type visit struct {
	outcome
	run    *run
	engine *engine.Engine
	speed  float64
	done   chan struct{}
}

func (v *visits) order(f func(context.Context)) {
	v.mu.Lock()
	v.orders = append(v.orders, f)
	v.mu.Unlock()
	select {
	case v.wake <- struct{}{}:
	default:
	}
}

// serve follows the orders until ctx ends.
func (v *visits) serve(ctx context.Context) {
	defer v.leave()
	for {
		select {
		case <-ctx.Done():
			return
		case <-v.wake:
		}
		v.mu.Lock()
		orders := v.orders
		v.orders = nil
		v.mu.Unlock()
		for _, follow := range orders {
			follow(ctx)
		}
	}
}

func (v *visits) send(c engine.Command) {
	v.order(func(context.Context) {
		if v.last != nil {
			v.last.engine.Send(c)
		}
	})
}

func (v *visits) play(person int, set *engine.Settings) {
	v.order(func(ctx context.Context) {
		v.leave()
		r := *v.base
		if set != nil { // to repeat a dot, which knows no schedule
			r.config.Schedule = nil
			v.cohort.Tune(*set)
		}
		if err := v.begin(ctx, &r, person); err != nil {
			v.events.Put(engine.Refused{Reason: withFlags(err)})
		}
	})
}

// leave ends the visit under way, once it has taken the keys that were pressed during it.
func (v *visits) leave() {
	if v.last != nil {
		v.last.engine.Send(engine.Stop{})
		if <-v.last.done; v.last.summary.Trials > 0 {
			v.played = v.last
		}
	}
}

// paths returns a person's files, or their folder if that holds just those, which is shorter to repeat.
func (v *visits) paths(person int) []string {
	files, folder := v.cohort.Files(person), []string{filepath.Join(v.base.origin.Paths[0], v.people[person].Name)}
	groups, _ := replay.Find(folder)
	var found []string
	for _, g := range groups {
		found = append(found, g.Files...)
	}
	if slices.Equal(found, files) {
		return folder
	}
	return files
}

func (v *visits) begin(ctx context.Context, r *run, person int) error {
	c, shared := &r.config, v.cohort.Config()
	r.origin.Paths, r.origin.Model, c.Settings = v.paths(person), cmp.Or(r.origin.Model, c.Model.Name), shared.Settings
	r.origin.narrowTo(shared.Preprocessing, c.Model)
	if v.last != nil {
		c.Speed = v.last.speed
	}
	inputs, closeInput, err := r.origin.inputs(r.origin.Paths)
	if err != nil {
		return err
	}
	this := &visit{run: r, speed: c.Speed, done: make(chan struct{})}
	if c.Sittings, err = r.origin.cut(inputs, c.Model); err == nil {
		c.Input.Name = v.people[person].Name
		c.Input.Trained = c.Model.TrainedOn(c.Input.Name)
		this.engine, err = r.start()
	}
	if err != nil {
		closeInput()
		return err
	}
	v.last = this
	go func() {
		defer close(this.done)
		defer closeInput()
		_ = this.engine.Run(ctx, func(event engine.Event) { // its error comes as a warning too
			switch e := event.(type) {
			case engine.Changed:
				if !e.Scheduled && shared.Settings.Set(e.Name, e.Text()) == nil {
					v.cohort.Tune(shared.Settings)
				}
			case engine.Status:
				this.speed = e.Speed
			}
			this.note(event)
			r.record(event, v.events)
		})
	}()
	return nil
}
