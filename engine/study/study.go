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
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/ospdim/ospdim/internal/results"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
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

	Shard, Shards int // the run takes the Shard-th of so many ranges of folds, from 1; 0 takes all

	// Progress and Warn may be nil, and must be safe for concurrent use.
	Progress func(stage string, fraction float64, detail string)
	Warn     func(string)
}

// fold is the subjects that one model scores.
type fold struct {
	number   int // from 1
	subjects []string
	sittings []replay.Group
	model    string // path
	modelSum string
}

// run is a Study under way.
type run struct {
	Study
	cache cache
	input string // fingerprint of the recordings and how they are cut
	folds []*fold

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
	if err := r.trainFolds(ctx); err != nil {
		return "", err
	}
	if err := r.scoreFolds(ctx); err != nil {
		return "", err
	}
	for _, f := range r.folds {
		record.Folds = append(record.Folds, results.Fold{Subjects: f.subjects, Model: "cache/" + filepath.Base(f.model)})
	}
	return record.Scores(), record.Finish(func(w io.Writer) error { return r.writeScores(w, record) }, r.warn)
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
		return nil, fmt.Errorf("cannot make %d folds of %d subjects; lower --folds", r.Folds, len(subjects))
	case r.Folds < 2 && r.Model == nil:
		return nil, fmt.Errorf("one subject or fold leaves nobody to train on; add subjects, or give a --model")
	}
	if err := r.Grid.check(r.Corpus.Spec.Classes); err != nil {
		return nil, err
	}
	for i := (r.Shard - 1) * r.Folds / r.Shards; i < r.Shard*r.Folds/r.Shards; i++ {
		f := &fold{number: i + 1}
		for j := i; j < len(subjects); j += r.Folds {
			f.subjects = append(f.subjects, subjects[j])
		}
		f.sittings = slices.DeleteFunc(slices.Clone(r.Corpus.Groups), func(g replay.Group) bool { return !slices.Contains(f.subjects, g.Subject) })
		r.folds = append(r.folds, f)
	}

	var err error
	if r.input, err = fingerprintInput(ctx, r.Corpus, func(done float64) { r.Progress("reading", done, "") }); err != nil {
		return nil, err
	}
	input := r.Corpus.Input
	if input.Labels != "" {
		input.Labels = filepath.Base(input.Labels)
	}
	settings := map[string]any{"grid": r.Grid, "folds": r.Folds, "trials": r.Corpus.Spec, "input": input}
	if r.Model != nil {
		settings["model"] = fingerprintModel(r.Model)
	} else {
		settings["training"] = r.training()
	}
	return &results.Record{
		Dir: r.Out, Study: fingerprint(r.input, settings), Shard: r.Shard, Shards: r.Shards,
		Started: time.Now().UTC(), Settings: settings,
	}, nil
}
