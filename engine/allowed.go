package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// SettingError is a setting that this run cannot take.
type SettingError struct{ error }

// Unwrap returns the cause.
func (e SettingError) Unwrap() error { return e.error }

// allowed judges which settings suit a run's model and input.
type allowed struct {
	model      *model.Model
	live       bool
	unlabelled string // why there are no labels
	noSignal   error  // why the model's network cannot be given the trials
}

// networkTakes says why a model's network cannot take trials cut in this way, or returns nil.
func networkTakes(m *model.Model, p replay.Preprocessing) error {
	if m.Network == nil {
		return option.Errorf("needs a model trained with %v", option.Try("arch", model.Conformer))
	}
	_, want, _ := m.Network.Shape()
	if got := (p.To - p.From) * p.Rate; math.Abs(got-float64(want)) > 0.5 {
		return option.Errorf("takes trials of %d samples, and %g to %g s at %g Hz makes %.0f; use the model's %v and %v, or another method",
			want, p.From, p.To, p.Rate, got, option.Name("window"), option.Name("resample"))
	}
	return nil
}

// method says why a method cannot run, or returns nil.
func (a allowed) method(name string) error {
	switch m := adapt.Lookup(name); {
	case a.live && !m.Causal:
		return fmt.Errorf("method %s looks ahead, which a live stream does not allow; use it in a replay", name)
	case m.Signal && a.noSignal != nil:
		return fmt.Errorf("method %s %w", name, a.noSignal)
	}
	return nil
}

// settings says why a run cannot have these settings, or returns nil.
func (a allowed) settings(set Settings) error {
	if err := set.Check(a.model.Classes); err != nil {
		return err
	}
	return a.method(set.Method)
}

// change returns set with one setting changed, if that is allowed midway.
func (a allowed) change(set Settings, name, value string) (Settings, error) {
	d, err := lookup(name)
	switch {
	case err != nil:
		return set, err
	case d.Keys[0] == "":
		return set, option.Errorf("%s is fixed for a whole run; start again with %v", name, option.Name(name))
	case d.Playlist && a.live:
		return set, fmt.Errorf("%s is off in a live run: the person decides which trials come", name)
	case d.Playlist && a.unlabelled != "":
		return set, fmt.Errorf("%s needs labels: %s", name, a.unlabelled)
	}
	was := set.Method
	if err := set.Set(name, value); err != nil {
		return set, err
	}
	if set.Method == was {
		return set, set.Check(a.model.Classes)
	}
	return set, a.settings(set)
}

// run tries a run's first settings and every change to them.
func (a allowed) run(set Settings, changes schedule) error {
	err := a.settings(set)
	for _, c := range changes {
		switch {
		case err != nil:
		case c.Index < 0:
			err = errors.New(c.Name + " cannot change before the first trial")
		case c.Name != BiasReset:
			set, err = a.change(set, c.Name, c.Text())
		}
	}
	if err != nil {
		return SettingError{err}
	}
	return nil
}
