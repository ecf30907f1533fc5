package conformer

import (
	"math"
	"runtime"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/simd"
)

// A batch's trials are summed in shares of this many, and the shares in order,
// so that the number of cores changes no bit of the result.
const shareSize = 4

// An example is a trial as one step of training sees it.
type example struct {
	signal *mat.Dense
	label  int
	weight float64
	noise  uint64
}

// A batch computes the gradient of the loss over some examples.
type batch[T simd.Float] struct {
	w, gradient    *weights[T]
	front          *front[T]
	mean, variance [features]float64 // of the filtered signal
	dMixing        []T
	trials         []trial[T]
	head           headState[T]
	shares         []share[T]
	passes         []*pass[T] // one for each goroutine
}

type share[T simd.Float] struct {
	sum, squares [features]float64
	loss         float64
	gradient     *weights[T] // all but the head
}

func newBatch[T simd.Float](w *weights[T], size int) *batch[T] {
	b := &batch[T]{w: w, gradient: newWeights[T](w.shape, true), front: newFront(w), head: newHeadState(w, size)}
	b.dMixing = make([]T, len(b.front.mixing))
	for i := range size {
		b.trials = append(b.trials, newTrial[T](w.shape))
		if i%shareSize == 0 {
			b.shares = append(b.shares, share[T]{gradient: newWeights[T](w.shape, false)})
		}
	}
	for range min(runtime.GOMAXPROCS(0), len(b.shares)) {
		b.passes = append(b.passes, newPass(w, b.front))
	}
	return b
}

// differentiate returns the weighted mean cross-entropy and sets b.gradient.
// The batch normalisation couples the trials, so all must meet twice: for its
// statistics, and for their gradient.
func (b *batch[T]) differentiate(examples []example) (loss float64) {
	shares, g := b.shares[:(len(examples)+shareSize-1)/shareSize], b.gradient
	eachTrial := func(do func(p *pass[T], s *share[T], i int)) {
		b.parallel(len(shares), func(p *pass[T], s int) {
			for i := s * shareSize; i < min((s+1)*shareSize, len(examples)); i++ {
				do(p, &shares[s], i)
			}
		})
	}
	count := len(examples) * b.w.length()

	b.front.fuse(b.w)
	eachTrial(func(p *pass[T], s *share[T], i int) {
		if i%shareSize == 0 {
			s.reset()
		}
		standardise(b.trials[i].signal, examples[i].signal)
		p.convolve(b.trials[i])
		s.observe(p.front, b.trials[i])
	})
	b.setStatistics(shares, count)

	eachTrial(func(p *pass[T], s *share[T], i int) {
		e := examples[i]
		p.noise = e.noise
		logits := p.forward(b.trials[i], b.head, i)
		s.loss += crossEntropy(logits, e.label, e.weight/float64(len(examples)))
		p.backward(s.gradient, b.trials[i], b.head, i)
	})
	clear(g.values[:len(shares[0].gradient.values)])
	for i := range shares {
		simd.Axpy(1, shares[i].gradient.values, g.values)
		loss += shares[i].loss
	}

	eachTrial(func(p *pass[T], _ *share[T], i int) {
		p.batchNormBack(b.trials[i], b.w.bn, g.bn, count)
		p.convolveBack(b.trials[i])
	})
	b.parallel(frequencies, func(p *pass[T], k int) { p.mixingGradient(b.dMixing, k, b.trials[:len(examples)]) })
	b.front.unfuse(g, b.w, b.dMixing)

	const rows = 32
	for i, l := range g.head {
		b.parallel((l.out+rows-1)/rows, func(_ *pass[T], j int) {
			b.head.gradient(g, i, j*rows, min(rows, l.out-j*rows), len(examples))
		})
	}
	return loss
}

// crossEntropy returns a trial's weighted loss, and replaces the logits by its gradient.
func crossEntropy[T simd.Float](logits []T, label int, weight float64) float64 {
	p := softmax(logits)
	loss := -weight * math.Log(max(p[label], math.SmallestNonzeroFloat64))
	p[label]--
	for c := range logits {
		logits[c] = T(weight * p[c])
	}
	return loss
}

func (s *share[T]) reset() {
	*s = share[T]{gradient: s.gradient}
	clear(s.gradient.values)
}

func (s *share[T]) observe(f *front[T], t trial[T]) {
	for i := range features {
		x := row(t.filtered, i, f.length())
		s.sum[i] += float64(f.sum(x))
		s.squares[i] += float64(simd.Dot(x, x))
	}
}

func (b *batch[T]) setStatistics(shares []share[T], count int) {
	for i := range features {
		var mean, squares float64
		for s := range shares {
			mean += shares[s].sum[i] / float64(count)
			squares += shares[s].squares[i] / float64(count)
		}
		b.mean[i], b.variance[i] = mean, max(squares-mean*mean, 0)
		b.front.mean[i], b.front.scale[i] = T(mean), T(inverseRoot(b.variance[i]))
	}
}

// parallel does n jobs on all cores.
func (b *batch[T]) parallel(n int, job func(p *pass[T], i int)) {
	var taken atomic.Int64
	var group sync.WaitGroup
	for _, p := range b.passes {
		group.Go(func() {
			for i := int(taken.Add(1)); i <= n; i = int(taken.Add(1)) {
				job(p, i-1)
			}
		})
	}
	group.Wait()
}
