package replay

import (
	"slices"

	"github.com/ospdim/ospdim/replay/internal/marker"
)

// Run returns which of the sitting's files, counted from 0, holds cue i.
func (s *Sitting) Run(i int) int { return slices.Index(s.in.files, s.places[i].file) }

// ClassIndex returns the place of a class among classes, or -1. It knows the usual
// spellings, so that "Left" is found where there is "left_hand".
func ClassIndex(classes []string, name string) int { return marker.ClassIndex(classes, name) }
