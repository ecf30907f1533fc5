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
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

var studied = flag.String("results", "results", "for ablation, the `folder` of a finished ospdim eval")

func init() {
	comparisons["ablation"] = comparison{"the accuracy of anchored with parts left out, on the folds of -results (slow)", ablation, true}
}

// ablations change what a model tells anchored. A huge variance silences the rest.
var ablations = []struct {
	name, method string
	change       func(model.Anchors) *model.Anchors
}{
	{"rct", "rct", func(model.Anchors) *model.Anchors { return nil }},
	{"whole", "anchored", func(a model.Anchors) *model.Anchors { return &a }},
	{"without the rest", "anchored", func(a model.Anchors) *model.Anchors { a.Rest = silenced(a.Rest); return &a }},
	{"without the source centre", "anchored", func(a model.Anchors) *model.Anchors { a.Centre = nil; return &a }},
	{"without either", "anchored", func(a model.Anchors) *model.Anchors { a.Rest, a.Centre = silenced(a.Rest), nil; return &a }},
	{"a model without anchors", "anchored", func(model.Anchors) *model.Anchors { return nil }},
}

func silenced(a *model.Anchor) *model.Anchor {
	if a == nil {
		return nil
	}
	return &model.Anchor{Weight: a.Weight, Mean: a.Mean, Variance: 1e12}
}

var ablationStreams = []struct {
	ratio float64
	order string
	seeds int // a seed changes only the majority of a whole sitting in blocks
}{{0.1, replay.Shuffled, 10}, {0.2, replay.Shuffled, 10}, {1, replay.Blocks, 2}, {1, replay.Shuffled, 10}}

func ablation() error {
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
				if err := ablate(sums, m, g); err != nil {
					return err
				}
			}
		}
	}
	fmt.Printf("  %-26s", "mean over sittings")
	for _, s := range ablationStreams {
		fmt.Printf("%14s", fmt.Sprint(s.ratio, " ", s.order))
	}
	for i, sum := range sums {
		if i%len(ablationStreams) == 0 {
			fmt.Printf("\n  %-26s", ablations[i/len(ablationStreams)].name)
		}
		fmt.Printf("%14.3f", sum/float64(len(groups)))
	}
	fmt.Println()
	return nil
}

// ablate adds one sitting's balanced accuracies to sums, a row for each ablation.
func ablate(sums []float64, trained *model.Model, g replay.Group) error {
	if trained.Anchors == nil {
		return fmt.Errorf("the model %s has no anchors", trained.Name)
	}
	in, err := replay.Open(g, replay.Options{})
	if err != nil {
		return err
	}
	defer in.Close()
	sitting, err := in.Cut(replay.Spec{Channels: trained.Channels, Classes: trained.Classes, Preprocessing: trained.Preprocessing})
	if err != nil {
		return err
	}
	m := *trained
	stream, err := engine.Prepare(context.Background(), &m, sitting)
	if err != nil {
		return err
	}
	for i, a := range ablations {
		m.Anchors = a.change(*trained.Anchors)
		for j, s := range ablationStreams {
			set := engine.Defaults()
			set.Method, set.Ratio, set.Order = a.method, s.ratio, s.order
			for set.Seed = range s.seeds {
				out, err := stream.Play(context.Background(), set)
				if err != nil {
					return err
				}
				sums[i*len(ablationStreams)+j] += out.BalancedAccuracy() / float64(s.seeds)
			}
		}
	}
	return nil
}
