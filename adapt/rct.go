package adapt

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

// runningCentre estimates the Fréchet mean of a stream. The zero value has seen nothing.
type runningCentre struct {
	geometry.Spectrum
	count int
	cache *Cache // unless nil, the Spectrum is shared, and is replaced instead of changed
}

// update makes C̄ ← C̄ #_α c, with α = max(1/t, rate) at the t-th trial.
func (r *runningCentre) update(c *mat.SymDense, rate float64) {
	if r.count++; r.cache != nil {
		r.Spectrum = *r.cache.towards(&r.Spectrum, c, r.weight(rate))
	} else {
		moveCentre(&r.Spectrum, c, r.weight(rate))
	}
}

// moveCentre makes C̄ ← C̄ #_weight c, or C̄ ← c if there is none yet.
func moveCentre(centre *geometry.Spectrum, c *mat.SymDense, weight float64) {
	if len(centre.Values()) == 0 {
		centre.FactorizeSPD(c)
	} else {
		centre.Towards(c, weight)
	}
}

// weight is the α of the latest update.
func (r *runningCentre) weight(rate float64) float64 { return max(1/float64(r.count), rate) }

func (r *runningCentre) clone() runningCentre {
	if r.cache != nil {
		return *r
	}
	return runningCentre{Spectrum: *r.Clone(), count: r.count}
}

// rct is online re-centring: the running centre, and Φ = I.
type rct struct {
	unbiased
	head   head
	centre runningCentre
	rate   float64
}

func newRCT(m *model.Model, s Settings, _ Hindsight, cache *Cache) (Adapter, error) {
	return &rct{head: newHead(m), centre: runningCentre{cache: cache}, rate: s.CentreRate}, nil
}

func (r *rct) Step(t Trial) (Decision, error) {
	if err := r.head.check(t.Feature); err != nil {
		return Decision{}, err
	}
	r.centre.update(t.Feature, r.rate)
	return r.head.decide(t.Feature, &r.centre.Spectrum, r.head.identity), nil
}

func (r *rct) Tune(s Settings) {
	if s.Validate() == nil {
		r.rate = s.CentreRate
	}
}

func (r *rct) Clone() Adapter {
	return &rct{head: r.head.clone(), centre: r.centre.clone(), rate: r.rate}
}
