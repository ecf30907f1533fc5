// Package scoring is what a study and a cohort have in common: which sittings
// count, and what a played stream scores. Their figures agree because both ask here.
package scoring

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay"
)

// Unusable is why a readable sitting cannot be scored. It is left out, and the others count.
type Unusable struct{ error }

// Unwrap returns the cause.
func (u Unusable) Unwrap() error { return u.error }

// Cut returns a sitting that has labels of the spec's classes.
func Cut(in *replay.Input, spec replay.Spec) (*replay.Sitting, error) {
	file := in.Group().Files[0]
	s, err := in.Cut(spec)
	if errors.Is(err, replay.ErrBadChannel) {
		return nil, Unusable{err}
	}
	if err != nil {
		own := spec
		own.Classes = nil
		if _, other := in.Cut(own); other != nil {
			return nil, err
		}
		return nil, Unusable{option.Errorf("%s has the classes %s, not %s; choose with %v",
			file, strings.Join(in.Classes(), ", "), strings.Join(spec.Classes, ", "), option.Name("classes"))}
	}
	if why := s.Unlabelled(); why != "" {
		return nil, Unusable{fmt.Errorf("%s has no labels to learn from or score: %s", file, why)}
	}
	return s, nil
}

// Score is what is kept of a played stream. One in which no class occurred has no accuracy.
type Score struct {
	Trials, Rejected, Classes int
	Accuracy                  float64
}

// Play plays and scores a stream.
func Play(ctx context.Context, stream *engine.Stream, set engine.Settings) (Score, error) {
	out, err := stream.Play(ctx, set)
	if err != nil {
		return Score{}, err
	}
	labels := slices.DeleteFunc(slices.Sorted(slices.Values(out.Labels)), func(label int) bool { return label < 0 })
	s := Score{Trials: len(out.Labels), Rejected: out.Rejected, Classes: len(slices.Compact(labels))}
	if s.Classes > 0 {
		s.Accuracy = out.BalancedAccuracy()
	}
	return s, nil
}
