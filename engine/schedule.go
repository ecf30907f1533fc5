package engine

import (
	"cmp"
	"fmt"
	"slices"
)

// BiasReset is the Name of a Change that returns the bias to I. It has no Value.
const BiasReset = "reset-bias"

// Change gives a setting a new value from one trial on.
type Change struct {
	Index int    `json:"index"` // the first trial that it applies to
	Name  string `json:"name"`
	Value any    `json:"value"` // a float64 or a string
}

// Text returns the value as it is written on the command line.
func (c Change) Text() string {
	switch v := c.Value.(type) {
	case nil:
		return ""
	case float64:
		return number(v)
	}
	return fmt.Sprint(c.Value)
}

// schedule is a list of changes in trial order, with at most one for each
// trial and name. A run is a pure function of its input, its first settings and
// its schedule: rewinding, resuming and repeating all rest on that.
type schedule []Change

// with returns a copy of s in which changes are added, each replacing any for its trial and name.
func (s schedule) with(changes ...Change) schedule {
	s = slices.Clone(s)
	for _, c := range changes {
		i, found := slices.BinarySearchFunc(s, c, func(a, b Change) int {
			return cmp.Or(cmp.Compare(a.Index, b.Index), cmp.Compare(a.Name, b.Name))
		})
		if found {
			s[i] = c
		} else {
			s = slices.Insert(s, i, c)
		}
	}
	return s
}

// at returns the changes for one trial.
func (s schedule) at(index int) schedule {
	from := func(index int) int {
		i, _ := slices.BinarySearchFunc(s, index, func(c Change, index int) int { return cmp.Compare(c.Index, index) })
		return i
	}
	return s[from(index):from(index+1)]
}

// rewound moves the changes from trial to onwards back to that trial, and drops their bias resets.
func (s schedule) rewound(to int) schedule {
	var kept []Change
	for _, c := range s {
		if c.Index < to || c.Name != BiasReset {
			c.Index = min(c.Index, to)
			kept = append(kept, c)
		}
	}
	return schedule(nil).with(kept...)
}

// Change returns the change that gives a setting its present value from a trial on.
func (s Settings) Change(name string, index int) Change {
	return Change{Index: index, Name: name, Value: s.value(name)}
}
