package main

import (
	"log"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/textbook"
	"github.com/ospdim/ospdim/model"
)

func init() {
	comparisons["trial"] = comparison{about: "one OSPDIM trial at D = 20, N = 32, K = 5, on the reference vectors' stream", run: raceTrial}
	jobs["trial"] = func() (func() float64, error) {
		if _, err := geometry.Kernel(); err != nil {
			return nil, err
		}
		s, err := referenceStream()
		if err != nil {
			return nil, err
		}
		step := s.ospdim(adapt.Defaults())
		return func() float64 { return timed(96, step) }, nil
	}
}

func raceTrial() error {
	s, err := referenceStream()
	if err != nil {
		return err
	}
	peers := []contender{python("PyTorch", "bench/trial.py", "pytorch"), python("NumPy", "bench/trial.py", "numpy"), local("plain gonum", 24, s.gonum(adapt.Defaults()))}
	return race("trial", append(peers, onKernels("trial", "avx512", "avx2", "portable")...)...)
}

// stream is features that are played over and over, and a model for them.
type stream struct {
	features []*mat.SymDense
	model    model.Model
}

func referenceStream() (s stream, err error) {
	archive, err := npz.Open("testdata/reference/vectors/adapt_paper.npz")
	if err != nil {
		return s, err
	}
	defer archive.Close()
	arrays := map[string][]float64{}
	for _, key := range []string{"C", "W", "b"} {
		if arrays[key], _, err = archive.Floats(key); err != nil {
			return s, err
		}
	}
	for c := range slices.Chunk(arrays["C"], 20*20) {
		s.features = append(s.features, mat.NewSymDense(20, c))
	}
	s.model.HeadWeight, s.model.HeadBias = mat.NewDense(2, 20*21/2, arrays["W"]), arrays["b"]
	return s, nil
}

// ospdim fills an adapter's buffer, and returns a function that decides the next trial.
func (s stream) ospdim(settings adapt.Settings) func() { return s.adapted("ospdim", settings) }

// adapted is ospdim for any causal method. Each feature also serves as its own rest.
func (s stream) adapted(method string, settings adapt.Settings) func() {
	adapter, err := adapt.New(method, &s.model, settings, adapt.Hindsight{})
	if err != nil {
		log.Fatal(err)
	}
	return s.warmed(settings.Buffer, func(c *mat.SymDense) {
		if _, err := adapter.Step(adapt.Trial{Feature: c, Rest: c}); err != nil {
			log.Fatal(err)
		}
	})
}

// gonum is ospdim on plain gonum.
func (s stream) gonum(settings adapt.Settings) func() {
	plain := textbook.New(s.model.HeadWeight, s.model.HeadBias, settings.LR, settings.Buffer, settings.Steps)
	return s.warmed(settings.Buffer, func(c *mat.SymDense) { plain.Step(c) })
}

func (s stream) warmed(trials int, decide func(*mat.SymDense)) func() {
	played := 0
	next := func() {
		decide(s.features[played%len(s.features)])
		played++
	}
	for range trials + 1 {
		next()
	}
	return next
}
