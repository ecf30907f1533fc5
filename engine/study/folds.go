package study

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/internal/results"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// fold is the subjects that one model scores.
type fold struct {
	number   int // from 1
	subjects []string
	sittings []replay.Group
	path     string // of its model; empty if the study was given one
	checksum string // of its model
	grid     Grid   // as its model plays it

	// A calibrated fold has one sitting. Its model is that of source, calibrated on earlier.
	source     *fold
	earlier    []replay.Group
	unsuitable string // why that could not be done
}

// shardFolds returns the shard's folds. A shard has a range of them, so that shards
// end to end are in the order of a single run.
func (r *run) shardFolds(subjects []string) (folds []*fold) {
	for i := (r.Shard - 1) * r.Folds / r.Shards; i < r.Shard*r.Folds/r.Shards; i++ {
		f := &fold{number: i + 1, checksum: r.given}
		for j := i; j < len(subjects); j += r.Folds {
			f.subjects = append(f.subjects, subjects[j])
		}
		f.sittings = slices.DeleteFunc(slices.Clone(r.Corpus.Groups), func(g replay.Group) bool { return !slices.Contains(f.subjects, g.Subject) })
		folds = append(folds, f)
	}
	return folds
}

// training is the options that decide a fold's model.
func (r *run) training() map[string]any {
	return map[string]any{"arch": r.Train.Arch, "seed": r.Train.Seed, "epochs": r.Train.Epochs}
}

// trainFolds leaves each fold's model in the cache. Training itself uses all cores.
func (r *run) trainFolds(ctx context.Context) error {
	var untrained []*fold
	for _, f := range r.folds {
		f.path = r.cache.path("model", ".npz", r.input, f.subjects, r.training())
		candidates := []string{f.path}
		if r.KeepModels {
			candidates = append(candidates, r.cache.ofAnyBuild(f.path)...)
		}
		if i := slices.IndexFunc(candidates, loads); i >= 0 {
			f.path = candidates[i]
		} else {
			untrained = append(untrained, f)
		}
	}
	trainer := newTrainer(r.Corpus)
	for i, f := range untrained {
		options := r.Train
		options.Warn = func(message string) {
			if i == 0 { // the other folds would say nearly the same
				r.warn(fmt.Sprintf("fold %d: %s", f.number, message))
			}
		}
		options.Progress = func(done float64, detail string) {
			r.Progress("training", (float64(i)+done)/float64(len(untrained)), fmt.Sprintf("fold %d/%d: %s", f.number, r.Folds, detail))
		}
		m, err := trainer.train(ctx, options, f.subjects...)
		if err != nil {
			return fmt.Errorf("training for fold %d: %w", f.number, err)
		}
		if err := m.Save(f.path); err != nil {
			return err
		}
	}
	for _, f := range r.folds {
		var err error
		if f.checksum, err = results.Checksum(f.path); err != nil {
			return err
		}
	}
	return nil
}

func loads(path string) bool {
	_, err := model.Load(path)
	return err == nil
}

// model returns the fold's model. A trained one always comes from its file, so
// that a resumed run and a replay have the same one.
func (r *run) model(f *fold) (*model.Model, error) {
	if f.path == "" {
		return r.Model, nil
	}
	return model.Load(f.path)
}

// setGrid suits the study's grid to the fold's model.
func (r *run) setGrid(f *fold) error {
	if f.grid = r.Grid; f.source != nil {
		f.grid.Methods = slices.DeleteFunc(slices.Clone(f.grid.Methods), func(method string) bool { return !geometric(method) })
	}
	if !r.OwnTemperature {
		return nil
	}
	m, err := r.model(f)
	if err == nil {
		f.grid.Base.Temperature = adapt.DefaultsFor(m).Temperature
	}
	return err
}

func (r *run) modelName(f *fold) string {
	if r.Model != nil {
		return r.Model.Name
	}
	return "cache/" + filepath.Base(f.path)
}

// checksumOf returns the checksum that m has as a file.
func checksumOf(m *model.Model) (string, error) {
	dir, err := os.MkdirTemp("", "ospdim")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "model.npz")
	if err := m.Save(path); err != nil {
		return "", err
	}
	return results.Checksum(path)
}

// seenInTraining returns a warning if the given model has met any of the subjects.
func (r *run) seenInTraining(subjects []string) []string {
	if r.Model == nil {
		return nil
	}
	if r.Model.Personal != nil {
		return []string{fmt.Sprintf("the model %s is personal; its scores for that person are not cross-subject, and flatter it on the sittings that it was calibrated on", r.Model.Name)}
	}
	seen := slices.DeleteFunc(slices.Clone(subjects), func(s string) bool { return !r.Model.TrainedOn(s) })
	if len(seen) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("the model %s was trained on %d of the %d subjects it scores, going by their names (%s); their scores are not cross-subject",
		r.Model.Name, len(seen), len(subjects), firstFew(seen))}
}

// firstFew lists the first few names.
func firstFew(names []string) string {
	if len(names) > 6 {
		names = append(names[:5:5], "...")
	}
	return strings.Join(names, ", ")
}
