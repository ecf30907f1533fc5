package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
)

type modelFacts struct {
	Kind         string    `json:"kind"`
	Name         string    `json:"name"`
	Arch         string    `json:"arch"`
	Takes        []string  `json:"takes"`
	Classes      []string  `json:"classes"`
	ChannelCount int       `json:"channel_count"`
	Channels     []string  `json:"channels"`
	Dim          int       `json:"dim"`
	Cut          *cutFacts `json:"preprocessing,omitempty"`
	Subjects     []string  `json:"subjects"`
	Credit       string    `json:"credit,omitempty"`
	Command      string    `json:"command,omitempty"`

	Temperature       float64        `json:"temperature"`
	TemperatureSource string         `json:"temperature_source,omitempty"`
	Personal          *personalFacts `json:"personal,omitempty"`
	scalps            figure.Scalps
}

type personalFacts struct {
	Trials    int         `json:"trials"`
	Sittings  int         `json:"sittings"`
	Simulated bool        `json:"simulated"`
	Patterns  [][]float64 `json:"patterns_db"` // classes × channels
}

func describeModel(m *model.Model) *modelFacts {
	f := &modelFacts{Kind: "model", Name: m.Name, Arch: m.Arch, Classes: m.Classes, ChannelCount: m.ChannelCount(),
		Channels: m.Channels, Dim: m.Dim(), Subjects: m.Subjects, Credit: m.Credit, Command: m.Command}
	f.Temperature, f.scalps = engine.DefaultsFor(m).Temperature, patternsOf(m)
	if m.Temperature > 0 {
		f.TemperatureSource = cmp.Or(m.TemperatureSource, "from the model's file")
	}
	if p := m.Personal; p != nil {
		f.Personal = &personalFacts{Trials: p.Trials, Sittings: p.Sittings, Simulated: p.Simulated}
		for _, scalp := range f.scalps.Maps {
			f.Personal.Patterns = append(f.Personal.Patterns, scalp.Values)
		}
	}
	if m.TakesSignal() {
		f.Takes, f.Cut = append(f.Takes, "signals"), describeCut(m.Spec().Preprocessing)
	}
	if m.TakesCovariances() {
		f.Takes = append(f.Takes, "covariances")
	}
	return f
}

func (f *modelFacts) print(s factSheet) {
	s.line("model", "%s: %s with %d × %d features, for %s", f.Name, f.Arch, f.Dim, f.Dim, strings.Join(f.Takes, " or "))
	s.list("classes", f.Classes, ", ")
	s.line("channels", "%d", f.ChannelCount)
	s.list("", f.Channels, " ")
	f.Cut.print(s)
	f.printTemperature(s)
	if p := f.Personal; p != nil {
		trials := plain.Count(p.Trials, "trial")
		if p.Simulated {
			trials = plain.Count(p.Trials, "simulated trial")
		}
		s.line("personal", "calibrated on %s from %s of one person", trials, plain.Count(p.Sittings, "sitting"))
	}
	if len(f.Subjects) > 0 {
		s.line("trained on", "%s", plain.Count(len(f.Subjects), "subject"))
		s.list("", f.Subjects, " ")
	}
	s.words("credit", f.Credit)
	if f.Command != "" {
		s.line("made by", "%s", f.Command)
	}
	f.printPatterns(s)
}

func (f *modelFacts) printTemperature(s factSheet) {
	if f.TemperatureSource != "" {
		s.words("temperature", fmt.Sprintf("%g by default: %s", f.Temperature, f.TemperatureSource))
	}
}

func (f *modelFacts) printPatterns(s factSheet) {
	if f.scalps.Maps == nil {
		return
	}
	s.chart("\n" + f.scalps.Text())
	if f.scalps.Placed() {
		s.chart(strings.ReplaceAll(readingPatterns, ". ", ".\n") + "\n")
	}
	s.chart("\n")
}

const readingPatterns = "Imagery lowers the power over the opposite motor cortex: C3, C4, or Cz for feet. " +
	"A peak at the forehead suggests the eyes; one at the rim, the jaw or neck."

// patternsOf returns the scalp maps of a personal model. Any other has none.
func patternsOf(m *model.Model) figure.Scalps {
	if m.Personal == nil || m.Personal.Patterns == nil {
		return figure.Scalps{}
	}
	scalps := figure.Scalps{
		Title: "What the model looks at, for each class", Channels: m.Channels,
		Note: "Change in each channel's power, in dB, for one standard deviation of the class's score. Seen from above, nose up. " + readingPatterns,
	}
	if m.Personal.Simulated {
		scalps.Title = "Simulated data. " + scalps.Title
	}
	for len(scalps.Channels) < m.ChannelCount() {
		scalps.Channels = append(scalps.Channels, strconv.Itoa(len(scalps.Channels)+1))
	}
	for k, class := range m.Classes {
		scalps.Maps = append(scalps.Maps, figure.Scalp{Title: class, Values: m.Personal.Patterns.RawRowView(k)})
	}
	return scalps
}
