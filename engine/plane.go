package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/replay"
)

// Plane is the cells of a what-if map: two settings, each at a few values.
type Plane struct {
	Rows, Columns Axis
	Settings      Settings // of the cell that the map was laid around
}

// Axis is one side of a Plane.
type Axis struct {
	Name   string   // of a setting that has a key
	Values []string // as on the command line; numbers ascend
	Now    int      // where the value of Plane.Settings is
}

// axisValues are the numbers tried. A setting that is not listed takes its whole ladder.
var axisValues = map[string][]float64{
	"lr":          {0.001, 0.003, 0.005, 0.01, 0.05, 0.1},
	"buffer":      {4, 8, 16, 32, 64},
	"ratio":       {0.1, 0.2, 0.4, 0.7, 1},
	"steps":       {1, 2, 3, 5, 10},
	"temperature": {0.5, 1, 2, 3, 5},
	"centre-rate": {0, 0.01, 0.02, 0.05, 0.1},
}

// biasSettings are those that only a Tunable method heeds.
var biasSettings = []string{"lr", "buffer", "steps", "temperature", "bias-floor"}

// NewPlane lays a map around some settings, given the methods and classes to
// choose from. A method that would make the map flat gives way to the default one.
func NewPlane(x Sweep, set Settings, methods, classes []string) (p Plane, err error) {
	if x.Rows == x.Columns {
		return p, fmt.Errorf("a map needs two different settings, not %q twice", x.Rows)
	}
	p.Settings = x.mapped(set)
	if p.Rows, err = newAxis(x.Rows, set, methods, classes); err == nil {
		p.Columns, err = newAxis(x.Columns, set, methods, classes)
	}
	return p, err
}

// mapped returns set with the method that the map shows.
func (x Sweep) mapped(set Settings) Settings {
	ignored := !adapt.Lookup(set.Method).Tunable && (slices.Contains(biasSettings, x.Rows) || slices.Contains(biasSettings, x.Columns))
	if !x.has("method") && (ignored || set.Method == adapt.RCT) {
		set.Method = Defaults().Method
	}
	return set
}

func (x Sweep) has(name string) bool { return x.Rows == name || x.Columns == name }

// newAxis returns a setting's usual values, with its present one in place of the nearest.
func newAxis(name string, set Settings, methods, classes []string) (Axis, error) {
	a := Axis{Name: name}
	d, err := lookup(name)
	if err != nil || d.Keys[0] == "" {
		return a, fmt.Errorf("a map's axis is a setting that has a key, not %q", name)
	}
	switch v := set.value(name).(type) {
	case float64:
		values := axisValues[name]
		if values == nil {
			values = d.ladder
		} else if n := len(values); name == "temperature" && (v <= values[0] || v > values[n-1]) { // a model's own may lie far from the usual ones
			values = d.ladder[min(max(nearest(d.ladder, v)-n/2, 0), len(d.ladder)-n):][:n]
		}
		a.Now = nearest(values, v)
		for _, value := range values {
			a.Values = append(a.Values, number(value))
		}
	case string:
		if a.Values = slices.Clone(methods); name == "majority" {
			const mostClasses = 6
			a.Values = append([]string{autoMajority}, classes[:min(len(classes), mostClasses)]...)
		}
		if a.Now = classIndex(a.Values, v); a.Now < 0 {
			a.Now, a.Values = len(a.Values), append(a.Values, v)
		}
	}
	a.Values[a.Now] = set.Get(name)
	return a, nil
}

// nearest returns the index of the value that differs from v by the least factor.
func nearest(values []float64, v float64) int {
	far := func(a float64) float64 { return math.Abs(math.Log(max(a, 1e-9) / max(v, 1e-9))) }
	return slices.Index(values, slices.MinFunc(values, func(a, b float64) int { return cmp.Compare(far(a), far(b)) }))
}

// At returns the settings of a cell.
func (p Plane) At(row, column int) Settings {
	set := p.Settings
	_, _ = set.Set(p.Rows.Name, p.Rows.Values[row]), set.Set(p.Columns.Name, p.Columns.Values[column]) // an axis holds valid values
	return set
}

// holds reports whether the map of x around set would be this one, but for which cell is the present one.
func (p Plane) holds(x Sweep, set Settings) bool {
	row, column := slices.Index(p.Rows.Values, set.Get(x.Rows)), slices.Index(p.Columns.Values, set.Get(x.Columns))
	return x == Sweep{p.Rows.Name, p.Columns.Name} && row >= 0 && column >= 0 && p.At(row, column) == x.mapped(set)
}

// Effective returns s with whatever cannot change its predictions put back to the
// default, so that two settings that must play alike are equal.
func (s Settings) Effective() Settings {
	d := Defaults()
	if !adapt.Lookup(s.Method).Tunable {
		for _, name := range biasSettings {
			_ = s.Set(name, d.Get(name)) // a default is valid
		}
	}
	if s.Ratio == 1 && s.Order == replay.Recorded {
		s.Seed, s.Majority = d.Seed, d.Majority
	}
	return s
}
