package adapt

import (
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
)

const (
	cachedValues = 1 << 19 // float64s in running centres: 4 MB
	cachedMeans  = 16
)

// Cache lets adapters that play the same trials under different settings compute
// each centre once. Their decisions are those of adapters without it, to the bit.
//
// A feature is known by its address, so it must not change once it has been
// given. The zero value is ready, is safe for concurrent use, and stays small.
type Cache struct {
	mu      sync.Mutex
	centres map[centreStep]*geometry.Spectrum
	means   []cachedMean // the last used last
}

// centreStep is all that a running centre's next value depends on.
type centreStep struct {
	from    *float64 // the present value's first eigenvalue stands for it; nil before the first trial
	feature *mat.SymDense
	weight  float64
}

type cachedMean struct {
	features []*mat.SymDense
	get      func() (*geometry.Spectrum, error)
}

// towards returns from #_weight feature, which nobody may change.
func (c *Cache) towards(from *geometry.Spectrum, feature *mat.SymDense, weight float64) *geometry.Spectrum {
	step := centreStep{feature: feature, weight: weight}
	if values := from.Values(); len(values) > 0 {
		step.from = &values[0]
	}
	c.mu.Lock()
	next := c.centres[step]
	c.mu.Unlock()
	if next != nil {
		return next
	}
	next = from.Clone()
	moveCentre(next, feature, weight)

	c.mu.Lock()
	defer c.mu.Unlock()
	if first := c.centres[step]; first != nil { // another adapter was quicker, and later steps start from its value
		return first
	}
	if dim := len(next.Values()); c.centres == nil || len(c.centres)*(dim*dim+dim+16) > cachedValues {
		c.centres = map[centreStep]*geometry.Spectrum{}
	}
	c.centres[step] = next
	return next
}

// mean returns what compute does, which is called once for the same features.
func (c *Cache) mean(features []*mat.SymDense, compute func() (*geometry.Spectrum, error)) (*geometry.Spectrum, error) {
	if c == nil {
		return compute()
	}
	c.mu.Lock()
	entry := cachedMean{features, sync.OnceValues(compute)}
	if i := slices.IndexFunc(c.means, func(m cachedMean) bool { return slices.Equal(m.features, features) }); i >= 0 {
		entry = c.means[i]
		c.means = slices.Delete(c.means, i, i+1)
	}
	c.means = append(slices.Delete(c.means, 0, max(len(c.means)+1-cachedMeans, 0)), entry)
	c.mu.Unlock()
	return entry.get()
}
