package adapt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/ablate"
)

// The constants of anchored; docs/anchored.md says how they were chosen.
const (
	// Prior chances of a balanced stream, and of one that comes in runs. What
	// is left is shared among the streams with one common class.
	balancedPrior, runsPrior = 2.0 / 3, 0.05

	skewRatio       = 0.1   // minority over majority, where one class is common
	runStay         = 0.98  // chance that a run goes on
	leastRunGap     = 1.0   // where the classes overlap more, a run looks like a drifting signal
	tempering       = 0.5   // the scores' log-likelihood counts for this much: real classes are not so tidy
	initialVariance = 100.0 // variance of the midpoint before the first trial, in σ²
	priorCount      = 3.0   // trials that the starting σ and share are worth

	// Degrees of freedom of the Student's t that stands in for each normal.
	scoreFreedom, anchorFreedom = 15.0, 3.0

	// Another cap or reference can put the source centre anywhere. It is lost with
	// this prior chance, and then misses by this much more variance.
	lostPrior, lostVariance = 0.2, 100.0
)

// gaps are half the distance between two classes in σ, from classes that
// overlap to classes that form clusters.
var gaps = []float64{0.5, 1, 2}

// gapPriors returns the prior chance of each gap. A person's is taken to be
// log-normal about the model's, with a factor of 2 as its standard deviation.
func gapPriors(modelGap float64) []float64 {
	priors := make([]float64, len(gaps))
	for i, gap := range gaps {
		octaves := math.Log2(gap / min(max(modelGap, 0.1), 10))
		priors[i] = -octaves * octaves / 2
	}
	softmax(priors, 1)
	return priors
}

// estimate is a score known to within a variance in each direction.
type estimate struct {
	mean     []float64
	variance float64
}

// reading is where an anchor puts the midpoint.
type reading struct {
	estimate
	lostPrior float64 // the chance that it says nothing of this sitting
}

// posterior averages over the hypotheses by their probability.
type posterior struct {
	directions [][]float64 // of each class from the midpoint; two are 2 apart on average
	hypotheses []hypothesis
	count      int
	smooth     bool // false only in the ablation
}

func newPosterior(classes *mat.Dense) posterior {
	k := classes.RawMatrix().Rows
	var unit mat.Dense
	modelGap := classes.Norm(2) / math.Sqrt(2*float64(k-1))
	unit.Scale(1/max(modelGap, 1e-100), classes)
	p := posterior{directions: slices.Collect(slices.Chunk(unit.RawMatrix().Data, k)), smooth: !ablate.Smoothing.Load()}
	add := func(share []float64, stay, prior float64) {
		floats.Scale(1/floats.Sum(share), share)
		balanced := stay == 0 && slices.Min(share) == slices.Max(share)
		for i, gapPrior := range gapPriors(modelGap) {
			if stay > 0 && gaps[i] < leastRunGap {
				continue
			}
			p.hypotheses = append(p.hypotheses, hypothesis{
				share: share, stay: stay, gap: gaps[i], logPrior: math.Log(prior * gapPrior), balanced: balanced,
				midpoint: estimate{make([]float64, k), initialVariance}, noise: 1,
				latest: slices.Clone(share), meanShare: slices.Clone(share), smoothing: make([]float64, k),
			})
		}
	}
	add(slices.Repeat([]float64{1}, k), 0, balancedPrior)
	add(slices.Repeat([]float64{1}, k), runStay, runsPrior)
	for majority := range k {
		share := slices.Repeat([]float64{skewRatio}, k)
		share[majority] = 1
		add(share, 0, (1-balancedPrior-runsPrior)/float64(k))
	}
	return p
}

func (p posterior) clone() posterior {
	p.hypotheses = slices.Clone(p.hypotheses)
	for i := range p.hypotheses {
		h := &p.hypotheses[i]
		h.midpoint.mean, h.latest, h.meanShare, h.smoothing = slices.Clone(h.midpoint.mean), slices.Clone(h.latest), slices.Clone(h.meanShare), slices.Clone(h.smoothing)
	}
	return p
}

// observe takes in a trial's score, and then follows the centre, which has moved
// by alpha · score. Old trials fade at the given rate.
func (p *posterior) observe(score []float64, alpha, rate float64) {
	p.count++
	for i := range p.hypotheses {
		h := &p.hypotheses[i]
		h.observe(score, p.directions, rate, max(1/(float64(p.count)+priorCount), rate))
		floats.AddScaled(h.midpoint.mean, -alpha, score)
	}
}

// correction returns what to add to the latest trial's score, and the class share,
// given the anchors' readings of the midpoint.
func (p *posterior) correction(readings []reading) (shift, share []float64) {
	k := len(p.directions)
	chances, midpoints := make([]float64, len(p.hypotheses)), make([]float64, k*len(p.hypotheses))
	for i := range p.hypotheses {
		h := &p.hypotheses[i]
		chances[i] = h.logPrior + tempering*h.logLikelihood + h.fuse(midpoints[i*k:][:k], readings)
	}
	softmax(chances, 1)
	balanced := 0.0
	for i, h := range p.hypotheses {
		if h.balanced {
			balanced += chances[i]
		}
	}
	// The other hypotheses count only by as much as they are likelier than balance.
	// A plain average would move the boundary of every balanced stream a little.
	evidence := max(1-2*balanced, 0)
	shift, share = make([]float64, k), make([]float64, k)
	for i, h := range p.hypotheses {
		weight := chances[i] * evidence / max(1-balanced, 0.5)
		if h.balanced {
			weight = chances[i] / max(balanced, 0.5)
		}
		floats.AddScaled(shift, -weight, midpoints[i*k:][:k])
		if p.smooth {
			floats.AddScaled(shift, weight, h.smoothing)
		}
		floats.AddScaled(share, chances[i], h.meanShare)
	}
	return shift, share
}
