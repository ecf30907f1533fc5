package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/ablate"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

var studied = flag.String("results", "results", "for ablation, the `folder` of a finished ospdim eval")

func init() {
	comparisons["ablation"] = comparison{"the accuracy of anchored with parts left out, on the folds of -results (slow)", ablateStudy, true}
}

// ablation is a method with a part left out.
type ablation struct {
	name, method string
	change       func(model.Anchors) *model.Anchors // what the model tells anchored
	unsmoothed   bool
}

func unchanged(a model.Anchors) *model.Anchors { return &a }

var ablations = []ablation{
	{name: "rct", method: "rct", change: unchanged},
	{name: "anchored", method: "anchored", change: unchanged},
	{name: "without the rest", method: "anchored", change: func(a model.Anchors) *model.Anchors { a.Rest = silenced(a.Rest); return &a }},
	{name: "without the source centre", method: "anchored", change: func(a model.Anchors) *model.Anchors { a.Centre = nil; return &a }},
	{name: "without either", method: "anchored", change: func(a model.Anchors) *model.Anchors { a.Rest, a.Centre = silenced(a.Rest), nil; return &a }},
	{name: "without smoothing", method: "anchored", change: unchanged, unsmoothed: true},
	{name: "a model without anchors", method: "anchored", change: func(model.Anchors) *model.Anchors { return nil }},
}

// silenced returns a with a variance so large that it says nothing.
func silenced(a *model.Anchor) *model.Anchor {
	if a == nil {
		return nil
	}
	return &model.Anchor{Weight: a.Weight, Mean: a.Mean, Variance: 1e12}
}

var ablationStreams = []struct {
	ratio float64
	order string
	seeds int // where no trial is left out or shuffled, a seed only chooses the first class
}{
	{0.1, replay.Shuffled, 10}, {1, replay.Blocks, 2}, {1, replay.Shuffled, 10}, {1, replay.Recorded, 1}, {1, replay.Alternating, 2},
}

func ablateStudy() error {
	var study struct {
		Data  string
		Folds []struct {
			Subjects []string
			Model    string
		}
	}
	text, err := os.ReadFile(filepath.Join(*studied, "study.json"))
	if err == nil {
		err = json.Unmarshal(text, &study)
	}
	if err != nil {
		return err
	}
	groups, err := replay.Walk(study.Data)
	if err != nil {
		return err
	}
	sums := make([]float64, len(ablations)*len(ablationStreams))
	for _, fold := range study.Folds {
		m, err := model.Load(filepath.Join(*studied, fold.Model))
		if err != nil {
			return err
		}
		for _, g := range groups {
			if slices.Contains(fold.Subjects, g.Subject) {
				if err := ablateSitting(sums, m, g); err != nil {
					return err
				}
			}
		}
	}
	fmt.Printf("  %-26s", "mean over sittings")
	for _, s := range ablationStreams {
		fmt.Printf("%15s", fmt.Sprint(s.ratio, " ", s.order))
	}
	for i, sum := range sums {
		if i%len(ablationStreams) == 0 {
			fmt.Printf("\n  %-26s", ablations[i/len(ablationStreams)].name)
		}
		fmt.Printf("%15.3f", sum/float64(len(groups)))
	}
	fmt.Println()
	return nil
}

// ablateSitting adds one sitting's balanced accuracies to sums, a row for each ablation.
func ablateSitting(sums []float64, trained *model.Model, g replay.Group) error {
	in, err := replay.Open(g, replay.Options{})
	if err != nil {
		return err
	}
	stream, err := prepare(trained, in)
	if err != nil {
		return err
	}
	for i, a := range ablations {
		for j, s := range ablationStreams {
			set := engine.Defaults()
			set.Ratio, set.Order = s.ratio, s.order
			for set.Seed = range s.seeds {
				out, err := stream.play(context.Background(), a, set)
				if err != nil {
					return err
				}
				sums[i*len(ablationStreams)+j] += out.BalancedAccuracy() / float64(s.seeds)
			}
		}
	}
	return nil
}

// ablatable is a sitting's features under a copy of a model, whose anchors each play replaces.
type ablatable struct {
	stream  *engine.Stream
	model   *model.Model
	anchors model.Anchors
}

// prepare computes the features of in, and closes it.
func prepare(trained *model.Model, in *replay.Input) (ablatable, error) {
	defer in.Close()
	if trained.Anchors == nil {
		return ablatable{}, fmt.Errorf("the model %s has no anchors", trained.Name)
	}
	sitting, err := in.Cut(trained.Spec())
	if err != nil {
		return ablatable{}, err
	}
	m := *trained
	stream, err := engine.Prepare(context.Background(), &m, sitting)
	return ablatable{stream, &m, *trained.Anchors}, err
}

func (s ablatable) play(ctx context.Context, a ablation, set engine.Settings) (engine.Outcome, error) {
	set.Method, s.model.Anchors = a.method, a.change(s.anchors)
	ablate.Smoothing.Store(a.unsmoothed)
	defer ablate.Smoothing.Store(false)
	return s.stream.Play(ctx, set)
}
