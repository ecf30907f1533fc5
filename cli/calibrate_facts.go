package cli

import (
	"fmt"
	"path/filepath"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/calibration"
	"github.com/ospdim/ospdim/internal/plain"
)

// calibrationFacts are what calibrate prints.
type calibrationFacts struct {
	Kind        string       `json:"kind"`
	Output      string       `json:"output"`
	Figure      string       `json:"figure,omitempty"`
	Trials      []int        `json:"trials"` // of each class
	Sittings    int          `json:"sittings"`
	Rejected    int          `json:"rejected"`
	FromLog     bool         `json:"from_log"`
	Folds       int          `json:"folds"`
	Apart       string       `json:"folds_keep_apart"`
	Blocks      []int        `json:"blocks,omitempty"` // of each class
	SourceName  string       `json:"source,omitempty"`
	SourceShare float64      `json:"source_share"`
	Source      *expectation `json:"source_accuracy"`
	Personal    *expectation `json:"personal_accuracy"`
	Advice      []string     `json:"advice"`
	Model       *modelFacts  `json:"model"`
}

type expectation struct {
	engine.Accuracy
	Chance  float64  `json:"chance"`
	Classes []string `json:"classes"`
}

func describeExpectation(e calibration.Expectation) *expectation {
	if e.Classes == nil {
		return nil
	}
	return &expectation{e.Accuracy, e.Chance(), e.Classes}
}

func describeCalibration(r *calibration.Result, output string, fromLog bool) *calibrationFacts {
	f := &calibrationFacts{
		Kind: "calibration", Output: output, Trials: r.Counts, Sittings: r.Sittings, Rejected: r.Rejected, FromLog: fromLog,
		Folds: r.Folds, Apart: r.Apart, SourceShare: r.SourceShare, Advice: calibrationAdvice(r), Model: describeModel(r.Model),
		Blocks: r.Blocks, Personal: describeExpectation(r.Personal), Source: describeExpectation(r.FromSource),
	}
	if f.Source != nil {
		f.SourceName = r.Source.Name
	}
	f.Model.Name = filepath.Base(output)
	return f
}

// calibrationAdvice says what the accuracies mean for the next sitting.
func calibrationAdvice(r *calibration.Result) []string {
	advice := []string{}
	if r.Swapped {
		advice = append(advice, "The source model is reliably below chance on the two hands, so left and right may be swapped in the cues or the cap. "+
			"Check the markers and the wiring: the new model has learnt them as they were recorded.")
	}
	const more = " Check the electrodes and the cues, or record more trials."
	const mix = " Record the classes in a mixed order."
	if r.Personal.Classes == nil {
		return append(advice, "The classes were recorded one after the other, so a slow drift of the signal cannot be told from them. "+
			"The new model may have learnt only the drift, and its accuracy cannot be estimated."+mix)
	}
	if r.Blocks != nil {
		advice = append(advice, "The classes come in blocks, and a slow drift of the signal can pass for them. The intervals therefore count blocks, not trials."+mix)
	}
	switch {
	case r.Personal.BeatsChance() || r.FromSource.BeatsChance():
	case r.FromSource.Classes == nil:
		advice = append(advice, "The new model does not beat chance on these trials, so do not rely on it."+more)
	default:
		advice = append(advice, "Neither model beats chance on these trials, so do not rely on the new one."+more)
	}
	return advice
}

func (f *calibrationFacts) print(s factSheet) {
	m, total := f.Model, 0
	var counts []string
	for k, n := range f.Trials {
		counts, total = append(counts, fmt.Sprintf("%s ×%d", m.Classes[k], n)), total+n
	}
	simulated := ""
	if m.Personal.Simulated {
		simulated = " (simulated)"
	}
	s.line("trials", "%d from %s%s, %d rejected", total, plain.Count(f.Sittings, "sitting"), simulated, f.Rejected)
	s.list("classes", counts, ", ")
	s.line("channels", "%d", m.ChannelCount)
	s.list("", m.Channels, " ")
	if f.FromLog {
		s.words("", "A live log holds only the source model's features, so the new model uses those, with its channels and classes. A recording would give it all the channels.")
	}
	if f.Source == nil {
		s.line("source", "none fits, so the head is the person's own")
	} else {
		s.line("source", "%s has %.0f%% of the weight, the person's own head %.0f%%", f.SourceName, 100*f.SourceShare, 100-100*f.SourceShare)
	}
	m.printTemperature(s)
	f.printExpected(s)
	for _, advice := range f.Advice {
		s.words("note", advice)
	}
	m.printPatterns(s)
	s.line("wrote", "%s, for you alone to read", strings.TrimSuffix(f.Output+" and "+f.Figure, " and "))
	if m.Cut != nil {
		s.line("next", "%s", shellLine([]string{"ospdim", "live", "--model", f.Output, "--method", "anchored"}))
	}
}

func (f *calibrationFacts) printExpected(s factSheet) {
	classes := len(f.Model.Classes)
	if f.Personal == nil {
		s.line("expect", "balanced accuracy [95%% interval]")
		f.Source.print(s, "source model", classes)
		s.line("", "  %-13s unknown", "new model")
		return
	}
	s.line("expect", "balanced accuracy [95%% interval] on held-out %s, in %d folds", f.Apart, f.Folds)
	f.Source.print(s, "source model", classes)
	f.Personal.print(s, "new model", classes)
	if f.Apart != "sittings" {
		s.line("", "Another day may score less than held-out %s do.", f.Apart)
	}
}

func (e *expectation) print(s factSheet, name string, classes int) {
	if e == nil {
		return
	}
	s.line("", "  %-13s %.3f [%.3f, %.3f]; chance is %.2g", name, e.Value, e.Low, e.High, e.Chance)
	if len(e.Classes) < classes {
		s.line("", "  %-13s among %s only", "", strings.Join(e.Classes, ", "))
	}
}
