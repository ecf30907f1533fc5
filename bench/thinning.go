package main

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

func init() {
	comparisons["thinning"] = comparison{"thinned beside really imbalanced sittings, on simulated people (slow)", thinning, true}
}

// pace is how a simulated sitting is timed, in seconds.
type pace struct {
	spacing float64
	late    float64 // how long after the cue the person starts, and so stops
}

// A late person is still imagining during what is cut as the next cue's rest.
var paces = []pace{{4.5, 0}, {5.5, 0}, {8, 0}, {5.5, 1}}

const thinningRatio = 0.1

// latePerson gives each cue earlier than the person responds to it.
type latePerson struct {
	*sim.Person
	late float64
}

func (p latePerson) Cues() (onsets []float64, classes []string) {
	onsets, classes = p.Person.Cues()
	floats.AddConst(-p.late, onsets)
	return onsets, classes
}

func thinning() error {
	const people, majority = 60, 60
	m, err := assets.Named("eegmmidb-13")
	if err != nil {
		return err
	}
	fmt.Printf("  %d simulated people at a ratio of %g, decoded by %s; thinned / really imbalanced\n", people, thinningRatio, m.Name)
	variants := []ablation{ablations[0], ablations[1], ablations[2]}
	fmt.Printf("  %-8s%-6s", "spacing", "late")
	for _, a := range variants {
		fmt.Printf("%20s", a.name)
	}
	for _, p := range paces {
		thinned, cued, err := compareThinning(m, p, variants, people, majority)
		if err != nil {
			return err
		}
		fmt.Printf("\n  %-8g%-6g", p.spacing, p.late)
		for i := range variants {
			fmt.Printf("%12.3f / %.3f", thinned[i].accuracy, cued[i].accuracy)
		}
	}
	fmt.Println()
	return nil
}

// recalls are means over people.
type recalls struct{ accuracy, majority float64 }

// compareThinning scores each variant on balanced sittings thinned to thinningRatio, and on
// sittings of the same people that were cued at that ratio. Each has so many majority trials.
func compareThinning(m *model.Model, p pace, variants []ablation, people, majority int) (thinned, cued []recalls, err error) {
	thinned, cued = make([]recalls, len(variants)), make([]recalls, len(variants))
	for person := range people {
		class := person % 2
		add := func(sums []recalls, plan sim.Plan, ratio float64) error {
			plan.Classes, plan.Spacing, plan.Majority = 2, p.spacing, class
			in, err := replay.Simulate("simulated", latePerson{sim.NewSitting(uint64(person), plan), p.late}, replay.Options{})
			if err != nil {
				return err
			}
			s, err := prepare(m, in)
			if err != nil {
				return err
			}
			set := engine.Defaults()
			set.Ratio, set.Majority, set.Seed = ratio, m.Classes[class], person
			for i, a := range variants {
				out, err := s.play(context.Background(), a, set)
				if err != nil {
					return err
				}
				sums[i].accuracy += out.BalancedAccuracy() / float64(people)
				sums[i].majority += recall(out, class) / float64(people)
			}
			return nil
		}
		if err := add(thinned, sim.Plan{Cues: 2 * majority}, thinningRatio); err != nil {
			return nil, nil, err
		}
		if err := add(cued, sim.Plan{Cues: majority + int(thinningRatio*float64(majority)), Ratio: thinningRatio}, 1); err != nil {
			return nil, nil, err
		}
	}
	return thinned, cued, nil
}

func recall(out engine.Outcome, class int) float64 {
	right, seen := 0.0, 0.0
	for i, label := range out.Labels {
		if label == class {
			if seen++; out.Predictions[i] == class {
				right++
			}
		}
	}
	return right / seen
}
