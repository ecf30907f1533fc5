package cli

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
)

type logFacts struct {
	Kind     string              `json:"kind"`
	Version  int                 `json:"version"`
	Model    engine.Decoder      `json:"model"`
	Input    engine.Input        `json:"input"`
	Settings engine.Settings     `json:"settings"` // at the start
	Changes  int                 `json:"changes"`
	Trials   int                 `json:"trials"`
	Rejected int                 `json:"rejected"`
	Complete bool                `json:"complete"`
	Accuracy map[string]*float64 `json:"balanced_accuracy"`
	Problem  string              `json:"problem,omitempty"`
}

func describeLog(path string) (facts, error) {
	log, err := engine.OpenLog(path)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	f := &logFacts{Kind: "log", Version: log.Start.Version, Model: log.Start.Model, Input: log.Start.Input, Settings: log.Start.Settings}
	for {
		event, err := log.Next()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				f.Problem = err.Error()
			}
			return f, nil
		}
		switch e := event.(type) {
		case engine.Trial:
			f.Trials, f.Complete, f.Accuracy = e.Index+1, false, map[string]*float64{}
			for method, verdict := range e.Methods {
				if f.Accuracy[method] = nil; verdict.Overall != nil {
					f.Accuracy[method] = &verdict.Overall.Value
				}
			}
		case engine.Rewound:
			f.Trials, f.Rejected, f.Complete, f.Accuracy = e.Index, e.Rejected, false, nil
		case engine.Rejected:
			f.Rejected++
		case engine.Changed:
			f.Changes++
		case engine.Summary:
			f.Trials, f.Rejected, f.Complete, f.Accuracy = e.Trials, e.Rejected, e.Complete, e.BalancedAccuracy
		}
	}
}

func (f *logFacts) print(s factSheet) {
	name, state := f.Input.Name, "unfinished"
	if f.Input.Simulated {
		name += " (simulated)"
	}
	if f.Complete {
		state = "complete"
	}
	s.line("log", "%s, %s", name, state)
	s.line("model", "%s (%s)", f.Model.Name, f.Model.Arch)
	var settings, scores []string
	for _, setting := range engine.Table() {
		settings = append(settings, setting.Name+" "+f.Settings.Get(setting.Name))
	}
	s.list("settings", settings, ", ")
	s.line("trials", "%d decided, %d rejected, %s of a setting", f.Trials, f.Rejected, plain.Count(f.Changes, "change"))
	for _, method := range slices.Sorted(maps.Keys(f.Accuracy)) {
		if score := f.Accuracy[method]; score != nil {
			scores = append(scores, fmt.Sprintf("%s %.3f", method, *score))
		}
	}
	s.list("accuracy", scores, ", ")
	if f.Problem != "" {
		s.line("damage", "%s", f.Problem)
	}
}
