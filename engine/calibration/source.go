package calibration

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/personal"
	"github.com/ospdim/ospdim/replay"
)

const mostClasses = 16

// chooseSource returns the model to start from, or nil. It fills in the spec's
// classes, and puts the source's channels first.
func chooseSource(inputs []*replay.Input, spec *replay.Spec, o Options) (*model.Model, error) {
	source, covariances := o.Source, inputs[0].Covariances()
	if source == nil && !covariances {
		source, _ = assets.Choose(spec.Channels) // none may fit
	}
	spec.Classes = chooseClasses(inputs, source, o)
	if len(spec.Classes) > mostClasses {
		return nil, option.Errorf("%s has more than %d different labels, which is the limit; check that they are the classes, or pick some with %v",
			path(inputs[0]), mostClasses, option.Name("classes"))
	}
	if source == nil {
		return nil, nil
	}
	if err := source.CheckInput(covariances, len(spec.Channels)); err != nil {
		return nil, fmt.Errorf("%s: %w", path(inputs[0]), err)
	}
	if known := slices.DeleteFunc(slices.Clone(spec.Classes), func(class string) bool { return !slices.Contains(source.Classes, class) }); len(known) < 2 {
		if o.Source != nil && len(spec.Classes) > 1 {
			o.Warn(fmt.Sprintf("the model %s is not used: its classes are %s, and the person's %s", source.Name, plain.List(source.Classes), plain.List(spec.Classes)))
		}
		return nil, nil
	}
	if source.Channels == nil {
		return source, nil
	}
	others := without(spec.Channels, source.Channels)
	if columns := present(inputs[0]); len(columns) == len(source.Channels) && allNumbers(columns) {
		others = nil // unnamed columns are taken to be the model's, in order
	}
	if others != nil && (covariances || source.Personal != nil) {
		o.Warn(fmt.Sprintf("the model %s fixes the channels, so these are not used: %s", source.Name, plain.List(others)))
		others = nil
	}
	spec.Channels = slices.Concat(source.Channels, others)
	return source, nil
}

// chooseClasses returns the person's classes, spelt as the source spells them.
func chooseClasses(inputs []*replay.Input, source *model.Model, o Options) (classes []string) {
	found := o.Classes
	if len(found) == 0 {
		for _, in := range inputs {
			found = append(found, in.Classes()...)
		}
	}
	if len(o.Classes) == 0 && source != nil && allNumbers(found) && replay.ClassIndex(source.Classes, found[0]) < 0 {
		// They may count the source's classes, as they do in a replay.
		if s, err := inputs[0].Cut(replay.Spec{Classes: source.Classes, Preprocessing: source.Spec().Preprocessing}); err == nil && s.Unlabelled() == "" {
			o.Warn(worded("the labels are numbers, and are taken to count %s; if they do not, name them with %v", plain.List(source.Classes), option.Name("events")))
			return source.Classes
		}
	}
	if len(o.Classes) == 0 {
		found = append(found, otherClasses(inputs, found, o.Warn)...)
	}
	for _, class := range found {
		if source != nil {
			if i := replay.ClassIndex(source.Classes, class); i >= 0 {
				class = source.Classes[i]
			}
		}
		if len(classes) <= mostClasses && replay.ClassIndex(classes, class) < 0 {
			classes = append(classes, class)
		}
	}
	return classes
}

// otherClasses looks at the markers that are not recognised, but come about as
// often as a class's cues. Beside a single class, one called rest is the second
// class. Others may be classes too, which only the experimenter knows.
func otherClasses(inputs []*replay.Input, recognised []string, warn func(string)) []string {
	single := len(slices.Compact(slices.Clone(recognised))) == 1
	var unused []string
	for _, in := range inputs {
		cues, classes := 0, len(in.Classes())
		for _, e := range in.Events() {
			if e.Class != "" {
				cues += e.Count
			}
		}
		for _, e := range in.Events() {
			switch {
			case e.Class != "" || e.Count < personal.LeastTrials:
			case single && strings.EqualFold(e.Label, "rest"):
				return []string{"rest"}
			case 3*classes*e.Count >= 2*cues && 2*classes*e.Count <= 3*cues && !slices.Contains(unused, e.Label):
				unused = append(unused, e.Label)
			}
		}
	}
	if unused != nil {
		warn(worded("these markers are not used: %s; if they cue classes, name all the classes with %v", plain.List(unused), option.Name("events")))
	}
	return nil
}
