package study

import (
	"errors"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
)

// ErrArchConflict means that a method needs a network which the chosen architecture does not train.
var ErrArchConflict = errors.New("the Conformer is trained beside a TSMNet")

// SelectMethods settles the grid's methods that need a model's network. It has
// that network trained if it can be, and otherwise takes those methods out. Where
// the user chose the methods, taking one out is an error or a warning.
func (s *Study) SelectMethods(chosen bool, warn func(string)) error {
	needsNetwork := func(method string) bool { return adapt.Lookup(method).Signal }
	i := slices.IndexFunc(s.Grid.Methods, needsNetwork)
	if i < 0 || s.Model != nil && s.Model.Network != nil {
		return nil
	}
	switch method := s.Grid.Methods[i]; {
	case s.Corpus.Covariances && chosen && len(s.Grid.Methods) == 1:
		return option.Errorf("%s holds covariances, and %s needs signals; choose another %v", s.Corpus.Dir, method, option.Name("method"))
	case s.Corpus.Covariances:
		if chosen {
			warn("leaving " + method + " out: it needs signals, and these are covariances")
		}
	case chosen && s.Model != nil:
		return option.Errorf("the model %s has no Conformer; leave that method out, or train a model with %v", s.Model.Name, option.Try("arch", model.Conformer))
	case chosen && s.Train.Arch == model.Tangent:
		return option.Errorf("%w; leave out %v, or the method %s", ErrArchConflict, option.Try("arch", model.Tangent), method)
	case s.Model == nil && (chosen || s.Train.Arch == "" || s.Train.Arch == model.Conformer):
		s.Train.Arch = model.Conformer
		return nil
	}
	s.Grid.Methods = slices.DeleteFunc(s.Grid.Methods, needsNetwork)
	return nil
}
