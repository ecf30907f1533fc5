package model

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Domain is the labelled, accepted trials of one sitting: either Signals, with
// Rests if there are any, or Covariances.
type Domain struct {
	Subject, Session string
	Labels           []int
	Signals          []*mat.Dense // channels × samples, µV
	Rests            []*mat.Dense // the stretch before each cue; entries may be nil
	Covariances      []*mat.SymDense
}

// Source reads a domain when asked, so that training never holds the signals of
// more sittings than it has cores. Every call gives the same domain.
type Source func() (Domain, error)

// Sources returns the sources of domains that are in memory already.
func Sources(domains ...Domain) []Source {
	sources := make([]Source, len(domains))
	for i, d := range domains {
		sources[i] = func() (Domain, error) { return d, nil }
	}
	return sources
}

// EmptyClassError is the index of a class that no source has a trial of.
type EmptyClassError int

func (e EmptyClassError) Error() string { return fmt.Sprintf("class %d has no trial", int(e)) }
