// Package study trains source models on a folder of subjects, and scores grids
// of streams across subjects.
//
// No subject is scored by a model that a study trained on them. Streams are
// played by package engine, so a score equals that of a replay with the same
// model and settings. Whatever is kept between runs is filed under a
// fingerprint of all that it depends on, this program's own bytes included, so
// it is either right or never found.
package study

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/results"
	"github.com/ospdim/ospdim/model"
)

// Study is a grid of streams, played on every sitting of a corpus.
type Study struct {
	Corpus *Corpus
	Grid   Grid
	Out    string // the results folder

	Model *model.Model // scores every subject; if nil, each fold trains its own
	Train TrainOptions // its Progress and Warn are not used
	Folds int          // subject i belongs to fold i mod Folds; 0 is a fold for each
	// KeepModels accepts fold models that another build of this program trained
	// on the same input with the same options.
	KeepModels bool
	// OwnTemperature plays each model at its default temperature, and not at Grid.Base's.
	OwnTemperature bool
	// Calibrate also scores each sitting after a subject's first with a model that
	// was calibrated on the labels of their earlier ones.
	Calibrate bool

	Shard, Shards int // the run takes the Shard-th of so many ranges of folds, from 1; 0 takes all

	// Progress and Warn may be nil, and must be safe for concurrent use.
	Progress func(stage string, fraction float64, detail string)
	Warn     func(string)
}

// run is a Study under way.
type run struct {
	Study
	cache cache
	input string // fingerprint of the recordings and how they are cut
	given string // checksum of Study.Model
	folds []*fold
	notes []string // for the reader of the scores

	mu     sync.Mutex
	warned map[string]bool
}

// Run scores the study's share of the folds, and returns the path of its table
// of scores. It repeats no work that an earlier run left in s.Out.
func Run(ctx context.Context, s Study) (string, error) {
	r := &run{Study: s, warned: map[string]bool{}}
	if r.Shards == 0 {
		r.Shard, r.Shards = 1, 1
	}
	if r.Progress == nil {
		r.Progress = func(string, float64, string) {}
	}
	record, err := r.plan(ctx)
	if err != nil {
		return "", err
	}
	if err := record.Begin(r.warn); err != nil {
		return "", err
	}
	if r.cache, err = openCache(r.Out); err != nil {
		return "", err
	}
	if r.Model == nil {
		if err := r.trainFolds(ctx); err != nil {
			return "", err
		}
	}
	for _, f := range r.folds {
		record.Folds = append(record.Folds, results.Fold{Subjects: f.subjects, Model: r.modelName(f)})
	}
	if r.Calibrate {
		if err := r.calibrateFolds(ctx); err != nil {
			return "", err
		}
	}
	if err := r.scoreFolds(ctx); err != nil {
		return "", err
	}
	if err := record.Finish(func(w io.Writer) error { return r.writeScores(w, record) }, r.warn); err != nil {
		return "", err
	}
	if r.Shards > 1 { // a whole run leaves its notes to the report
		for _, note := range record.Notes {
			r.warn(note)
		}
	}
	return record.Scores(), nil
}

// warn says each thing once, however many folds meet it.
func (r *run) warn(message string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.Warn != nil && !r.warned[message] {
		r.warned[message] = true
		r.Warn(message)
	}
}

// plan checks the study, deals out the folds and fingerprints the input.
func (r *run) plan(ctx context.Context) (*results.Record, error) {
	subjects := r.Corpus.Subjects()
	if r.Folds == 0 {
		r.Folds = len(subjects)
	}
	switch {
	case r.Shard < 1 || r.Shard > r.Shards || r.Shards > results.MostShards:
		return nil, fmt.Errorf("there is no shard %d of %d", r.Shard, r.Shards)
	case r.Folds < 0 || r.Folds > len(subjects):
		return nil, option.Errorf("cannot make %d folds of %d subjects; lower %v", r.Folds, len(subjects), option.Name("folds"))
	case r.Folds < 2 && r.Model == nil:
		return nil, option.Errorf("one subject or fold leaves nobody to train on; add subjects, or give a %v", option.Name("model"))
	}
	out, _ := os.Stat(r.Out)
	for _, g := range r.Corpus.Groups {
		if dir, _ := os.Stat(filepath.Dir(g.Files[0])); os.SameFile(dir, out) {
			return nil, option.Errorf("%s holds recordings; give %v a folder of its own", r.Out, option.Name("out"))
		}
	}
	if err := r.Grid.check(r.Corpus.Spec.Classes); err != nil {
		return nil, err
	}
	if r.Calibrate {
		if err := r.checkCalibration(); err != nil {
			return nil, err
		}
	}
	var err error
	if r.Model != nil {
		r.Train.Arch = r.Model.Arch
		r.given, err = checksumOf(r.Model)
	} else {
		r.Train.Arch, err = r.Corpus.Arch(r.Train.Arch)
	}
	if err != nil {
		return nil, err
	}
	r.folds = r.shardFolds(subjects)
	if r.input, err = fingerprintInput(ctx, r.Corpus, func(done float64) { r.Progress("reading", done, "") }); err != nil {
		return nil, err
	}
	settings := map[string]any{"grid": r.Grid, "folds": r.Folds, "trials": r.Corpus.Spec, "input": r.Corpus.input}
	if r.Model != nil {
		settings["model"] = r.given
	} else {
		settings["training"] = r.training()
	}
	if r.OwnTemperature && (len(r.Corpus.Spec.Classes) > 2 || r.Model != nil && r.Model.Temperature > 0) {
		settings["temperature"] = "each model's own"
	}
	if r.Calibrate {
		settings["calibrate"] = map[string]any{"channels": r.Corpus.picked}
	}
	return &results.Record{
		Dir: r.Out, Study: fingerprint(r.input, settings), Shard: r.Shard, Shards: r.Shards,
		Data: r.Corpus.Dir, Started: time.Now().UTC(), Settings: settings,
	}, nil
}
