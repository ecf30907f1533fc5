package matlab

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// leePhase matches the two halves of a sitting in Lee et al. (2019), also called OpenBMI.
var leePhase = regexp.MustCompile(`^EEG_(MI|ERP|SSVEP)_(train|test)$`)

func isLeeRun(s *scope) bool {
	return s.Len() == 1 && s.Has("x", "t", "chan") && (s.Has("y_dec") || s.Has("y_class")) && len(s.Field("x").Dims) == 2
}

func isLee(s *scope) bool { return leePhases(s) != nil }

// leePhases returns the training phase, then the test phase.
func leePhases(s *scope) (phases []*scope) {
	for name, v := range s.All() {
		if phase := (&scope{Value: v, path: name}); leePhase.MatchString(name) && isLeeRun(phase) {
			phases = append(phases, phase)
		}
	}
	slices.SortFunc(phases, func(a, b *scope) int { return strings.Compare(b.path, a.path) })
	return phases
}

// readLee lays the phases end to end, with a gap between them.
func readLee(rec *raw.Recording, s *scope, o raw.Options) error {
	rec.Format = "MAT (Lee2019)"
	phases := leePhases(s)
	if phases == nil {
		phases = []*scope{s}
	}
	all, names, rate := new(raw.Joined), phases[0].Field("chan").Texts(), firstRate(o, phases[0].Field("fs"))
	for _, phase := range phases {
		if !slices.Equal(phase.Field("chan").Texts(), names) || firstRate(o, phase.Field("fs")) != rate {
			return errors.New("its phases differ in rate or channels; save them to separate files")
		}
		records, count, err := matrix(phase.Field("x"), "x", len(names))
		if err != nil {
			return err
		}
		positions, labels := phase.Field("t").Floats(), leeLabels(phase)
		if len(labels) != len(positions) {
			return fmt.Errorf("it has %d labels for the %d cues in t; save one for each in y_dec", len(labels), len(positions))
		}
		for i, position := range positions {
			rec.AddEvent(raw.Seconds(float64(all.Len())+position-1, rate), labels[i])
		}
		rec.Gaps = append(rec.Gaps, raw.Gap{At: raw.Seconds(float64(all.Len()), rate)})
		if err := all.Add(records, count, len(names)); err != nil {
			return err
		}
	}
	setSignal(rec, all, names, "µV", rate, all.Len())
	return nil
}

// leeLabels never takes the numbers in y_dec to count the classes: 1 is the right hand.
func leeLabels(phase *scope) []string {
	labels, paradigm := phase.Field("y_class").Texts(), ""
	if m := leePhase.FindStringSubmatch(phase.path); m != nil {
		paradigm = m[1]
	}
	if labels == nil {
		named := map[string]string{}
		if paradigm == "MI" {
			named = map[string]string{"1": "right", "2": "left"}
		}
		if table := phase.Field("class"); table.Class == matfile.Cell { // a column of codes, then one of names
			cells := table.Texts()
			for i, code := range cells[:len(cells)/2] {
				named[code] = cells[len(cells)/2+i]
			}
		}
		for _, v := range phase.Field("y_dec").Floats() {
			label := raw.Code(v)
			if name, ok := named[label]; ok {
				label = name
			}
			labels = append(labels, label)
		}
	}
	for i := 0; paradigm == "SSVEP" && i < len(labels); i++ {
		labels[i] = "SSVEP " + labels[i] // whose left and right are lights, not hands
	}
	return labels
}
