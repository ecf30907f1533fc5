package engine

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// Settings are all that decides a run's predictions, given its model and input.
type Settings struct {
	Method      string  `json:"method"`
	LR          float64 `json:"lr"`
	Buffer      int     `json:"buffer"`
	Steps       int     `json:"steps"`
	Temperature float64 `json:"temperature"`
	CentreRate  float64 `json:"centre_rate"`
	BiasFloor   float64 `json:"bias_floor"`
	Ratio       float64 `json:"ratio"`
	Majority    string  `json:"majority"` // a class, or "auto": classes take turns from seed to seed
	Order       string  `json:"order"`
	Seed        int     `json:"seed"`
}

// Defaults returns the paper's method on a recording as it was recorded.
func Defaults() Settings {
	a := adapt.Defaults()
	return Settings{
		Method: adapt.OSPDIM, LR: a.LR, Buffer: a.Buffer, Steps: a.Steps, Temperature: a.Temperature,
		CentreRate: a.CentreRate, BiasFloor: a.BiasFloor, Ratio: 1, Majority: autoMajority, Order: replay.Recorded,
	}
}

// DefaultsFor is Defaults with the model's own temperature, if it has one.
func DefaultsFor(m *model.Model) Settings {
	s := Defaults()
	s.Temperature = adapt.DefaultsFor(m).Temperature
	return s
}

const (
	autoMajority = "auto"
	maxBuffer    = 512
)

func (s Settings) adaptation() adapt.Settings {
	return adapt.Settings{
		LR: s.LR, Buffer: s.Buffer, Steps: s.Steps, Temperature: s.Temperature,
		CentreRate: s.CentreRate, BiasFloor: s.BiasFloor,
	}
}

// Setting declares one field of Settings. Flags, keys, help and the log all
// come from these declarations.
type Setting struct {
	Name     string // of the flag
	Help     string
	Keys     [2]string // that lower and raise it; none for a setting fixed at the start
	Min, Max float64   // of a number
	Playlist bool      // it chooses the trials, so live input has no use for it

	ladder  []float64 // the values that the keys step through
	choices []string
	field   func(*Settings) any
}

// Table returns every setting, the most used first.
func Table() []Setting { return slices.Clone(table) }

var table = []Setting{
	{
		Name: "lr", Help: "learning rate of the bias", Keys: [2]string{"l", "L"}, Max: 1,
		ladder: []float64{0, 0.0001, 0.0003, 0.001, 0.003, 0.005, 0.007, 0.01, 0.02, 0.05, 0.07, 0.1, 0.3, 1},
		field:  func(s *Settings) any { return &s.LR },
	}, {
		Name: "buffer", Help: "trials that the loss is taken over", Keys: [2]string{"b", "B"}, Min: 1, Max: maxBuffer,
		ladder: []float64{1, 2, 4, 8, 16, 24, 32, 48, 64, 96, 128, 256, 512},
		field:  func(s *Settings) any { return &s.Buffer },
	}, {
		Name: "ratio", Help: "imbalance: minority over majority", Keys: [2]string{"r", "R"}, Min: 0.001, Max: 1, Playlist: true,
		ladder: []float64{0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1},
		field:  func(s *Settings) any { return &s.Ratio },
	}, {
		Name: "steps", Help: "optimiser steps per trial", Keys: [2]string{"k", "K"}, Max: 100,
		ladder: []float64{0, 1, 2, 3, 5, 10, 20, 50, 100},
		field:  func(s *Settings) any { return &s.Steps },
	}, {
		Name: "temperature", Help: "divides the logits in the loss; a model may have its own", Keys: [2]string{"t", "T"}, Min: 0.01, Max: 100,
		ladder: []float64{0.02, 0.05, 0.1, 0.25, 0.5, 1, 1.5, 2, 3, 5, 10},
		field:  func(s *Settings) any { return &s.Temperature },
	}, {
		Name: "centre-rate", Help: "least weight of a new trial in the centre", Keys: [2]string{"c", "C"}, Max: 1,
		ladder: []float64{0, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5},
		field:  func(s *Settings) any { return &s.CentreRate },
	}, {
		Name: "method", Help: "adaptation method", Keys: [2]string{"m", "M"}, choices: methodNames(),
		field: func(s *Settings) any { return &s.Method },
	}, {
		Name: "majority", Help: "the class kept whole; auto goes by the seed", Keys: [2]string{"j", "J"}, Playlist: true,
		field: func(s *Settings) any { return &s.Majority },
	}, {
		Name: "bias-floor", Help: "least eigenvalue of the bias", Min: 1e-6, Max: 1,
		field: func(s *Settings) any { return &s.BiasFloor },
	}, {
		Name: "order", Help: "order of the trials", choices: []string{replay.Recorded, replay.Shuffled, replay.Blocks, replay.Alternating}, Playlist: true,
		field: func(s *Settings) any { return &s.Order },
	}, {
		Name: "seed", Help: "chooses the trials kept and their order", Max: math.MaxInt32, Playlist: true,
		field: func(s *Settings) any { return &s.Seed },
	},
}

func methodNames() (names []string) {
	for _, m := range adapt.Methods() {
		names = append(names, m.Name)
	}
	return names
}

func lookup(name string) (Setting, error) {
	i := slices.IndexFunc(table, func(s Setting) bool { return s.Name == name })
	if i < 0 {
		return Setting{}, fmt.Errorf("there is no setting %q", name)
	}
	return table[i], nil
}

// Range says in words which values the setting takes.
func (d Setting) Range() string {
	switch {
	case d.choices != nil:
		return strings.Join(d.choices, ", ")
	case d.Max == 0:
		return "a class name, or auto"
	}
	return number(d.Min) + " to " + number(d.Max)
}

func number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// Get returns a setting as it is written on the command line, or "" if there is none of that name.
func (s Settings) Get(name string) string {
	if v := s.value(name); v != nil {
		return Change{Value: v}.Text()
	}
	return ""
}

// value returns a setting as a float64 or a string.
func (s Settings) value(name string) any {
	d, err := lookup(name)
	if err != nil {
		return nil
	}
	switch p := d.field(&s).(type) {
	case *float64:
		return *p
	case *int:
		return float64(*p)
	case *string:
		return *p
	}
	return nil
}

// Set gives a setting a value written as on the command line. The error names
// the setting and what it takes.
func (s *Settings) Set(name, text string) error {
	d, err := lookup(name)
	if err != nil {
		return err
	}
	text = strings.TrimSpace(text)
	if p, ok := d.field(s).(*string); ok {
		if d.choices != nil {
			if text = strings.ToLower(text); !slices.Contains(d.choices, text) {
				return fmt.Errorf("%s cannot be %q%s; it is one of %s", name, text, plain.Suggest(text, d.choices), d.Range())
			}
		}
		*p = text
		return nil
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v >= d.Min && v <= d.Max) {
		return fmt.Errorf("%s cannot be %q; give a number from %s", name, text, d.Range())
	}
	switch p := d.field(s).(type) {
	case *float64:
		*p = math.Abs(v) // of -0
	case *int:
		if v != math.Trunc(v) {
			return fmt.Errorf("%s cannot be %q; give a whole number from %s", name, text, d.Range())
		}
		*p = int(v)
	}
	return nil
}

// Check reports the first setting that is out of range, misspelt or names no class.
func (s Settings) Check(classes []string) error {
	for _, d := range table {
		read := s
		if err := read.Set(d.Name, s.Get(d.Name)); err != nil {
			return err
		}
		if read != s { // Set forgives letter case and spaces, but a run takes the field as it is
			return fmt.Errorf("%s cannot be %q; write %q", d.Name, s.Get(d.Name), read.Get(d.Name))
		}
	}
	if s.Majority != autoMajority && classIndex(classes, s.Majority) < 0 {
		return fmt.Errorf("majority cannot be %q%s; it is one of %s, or auto",
			s.Majority, plain.Suggest(s.Majority, classes), strings.Join(classes, ", "))
	}
	return nil
}

// thinnedAs returns s with the ratio and the majority of other.
func (s Settings) thinnedAs(other Settings) Settings {
	s.Ratio, s.Majority = other.Ratio, other.Majority
	return s
}

func classIndex(classes []string, name string) int {
	if i := slices.Index(classes, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(classes, func(c string) bool { return strings.EqualFold(c, name) })
}

// stepLadder returns the nearest rung above v (by > 0) or below it, or v at the ladder's end.
func stepLadder(ladder []float64, v float64, by int) float64 {
	i, on := slices.BinarySearch(ladder, v)
	if by < 0 {
		i--
	} else if on {
		i++
	}
	if i < 0 || i >= len(ladder) {
		return v
	}
	return ladder[i]
}
