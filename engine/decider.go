package engine

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/model"
)

// decider turns one sitting's trials into decisions. It is the only place where
// an adapter is made, tuned or stepped: a replay, a live run, what-if, the study
// and a Pipeline all go through it.
//
// Its answers depend only on the trials, the settings given with each, and the
// trials before which the bias was reset. Settings that come and go between two
// trials therefore leave no trace.
type decider struct {
	model    *model.Model
	compared []string     // the methods that decide every trial, beside the chosen one
	cache    *adapt.Cache // shared with other deciders of the same trials; may be nil
	settings Settings     // of the latest trial
	adapters map[string]adapt.Adapter
}

// request is what decides one trial, apart from the trial itself.
type request struct {
	Settings
	resetBias bool
	hindsight func() (adapt.Hindsight, error) // called only for a method that looks ahead
}

// answer is one method's decision. Its slices are valid until the next trial.
type answer struct {
	adapt.Decision
	method string
	class  int
	took   time.Duration
}

// decide returns the chosen method's answer for a trial that was not rejected,
// and then those of the compared methods. An error means that a method cannot
// run on this input; it is never the trial's fault, and ends the run.
func (d *decider) decide(o observation, r request) ([]answer, error) {
	d.tune(r.Settings)
	others := slices.DeleteFunc(slices.Clone(d.compared), func(name string) bool { return name == r.Method })
	var answers []answer
	for _, name := range slices.Insert(others, 0, r.Method) {
		a, err := d.adapter(name, r)
		if err != nil {
			return nil, err
		}
		if r.resetBias {
			a.ResetBias()
		}
		began := time.Now()
		decision := adapt.Decision{Probabilities: o.network}
		if o.network == nil || !adapt.Lookup(name).Signal {
			if decision, err = a.Step(o.Trial); err != nil {
				return nil, fmt.Errorf("method %s: %w", name, err)
			}
		}
		answers = append(answers, answer{decision, name, floats.MaxIdx(decision.Probabilities), time.Since(began)})
	}
	return answers, nil
}

// tune passes changed settings to the methods that learn. The others keep
// nothing, and start afresh when they are next chosen.
func (d *decider) tune(set Settings) {
	if set == d.settings {
		return
	}
	d.settings = set
	for name, a := range d.adapters {
		if adapt.Lookup(name).Learns {
			a.Tune(set.adaptation())
		} else {
			delete(d.adapters, name)
		}
	}
}

// adapter returns a method's adapter, which it starts if need be.
func (d *decider) adapter(name string, r request) (a adapt.Adapter, err error) {
	if a := d.adapters[name]; a != nil {
		return a, nil
	}
	var h adapt.Hindsight
	if !adapt.Lookup(name).Causal {
		if h, err = r.hindsight(); err != nil {
			return nil, err
		}
	}
	if a, err = d.cache.New(name, d.model, r.adaptation(), h); err != nil {
		return nil, err
	}
	if d.adapters == nil {
		d.adapters = map[string]adapt.Adapter{}
	}
	d.adapters[name] = a
	return a, nil
}

// clone returns an independent decider that goes on exactly as d would.
func (d *decider) clone() decider {
	c := *d
	c.adapters = maps.Clone(d.adapters)
	for name, a := range c.adapters {
		c.adapters[name] = a.Clone()
	}
	return c
}
