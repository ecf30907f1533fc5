package adapt

import (
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// probabilities plays a stream in which each trial's rest is the trial before it.
func probabilities(t *testing.T, cache *Cache, f fixture, stream []*mat.SymDense, method string, s Settings) (all []float64) {
	a, err := cache.New(method, f.model, s, Hindsight{Stream: stream, Sitting: f.features})
	if err != nil {
		t.Error(err)
		return nil
	}
	for i, c := range stream {
		d, _ := a.Step(Trial{Feature: c, Rest: stream[max(i-1, 0)]})
		all = append(all, d.Probabilities...)
	}
	return all
}

func TestACacheChangesNoDecision(t *testing.T) {
	f := simulated(4, 2, 24)
	swapped := slices.Clone(f.features[:20])
	swapped[9], swapped[10] = swapped[10], swapped[9]
	cache := new(Cache)
	var plays sync.WaitGroup
	for _, stream := range [][]*mat.SymDense{f.features[:20], swapped, f.features[4:]} {
		for _, s := range []Settings{Defaults(), with(func(s *Settings) { s.CentreRate, s.LR = 0.2, 0.05 })} {
			for _, m := range slices.DeleteFunc(Methods(), func(m Method) bool { return m.Signal }) {
				plays.Go(func() {
					if !slices.Equal(probabilities(t, cache, f, stream, m.Name, s), probabilities(t, nil, f, stream, m.Name, s)) {
						t.Errorf("%s decides otherwise with a cache, at %+v", m.Name, s)
					}
				})
			}
		}
	}
	plays.Wait()
}

func TestACacheComputesEachCentreOnceAndStaysSmall(t *testing.T) {
	f := simulated(20, 2, 12)
	cache := new(Cache)
	for _, method := range []string{RCT, OSPDIM, OfflineRCT, SPDIM, Oracle, Oracle} {
		probabilities(t, cache, f, f.features[:10], method, Defaults())
	}
	if len(cache.centres) != 10 || len(cache.means) != 2 {
		t.Errorf("%d running centres and %d means, want 10 and 2", len(cache.centres), len(cache.means))
	}
	probabilities(t, cache, f, slices.Repeat(f.features, 120), RCT, Defaults())
	if values := 20 * 20 * len(cache.centres); values > cachedValues {
		t.Errorf("the cache holds %d values", values)
	}
}
