package tsmnet

import (
	"runtime"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/internal/simd"
)

// group is the trials of a batch that come from one domain.
type group struct {
	trials  []trial
	running *statistics
	weight  float64 // of each trial in the loss
}

// network is TSMNet with the memory for one batch.
type network[T simd.Float] struct {
	weights, grad weights
	front         *front[T]
	heads         [domainsPerBatch]head
}

func newNetwork[T simd.Float](s shape, b band, w weights, batch int) *network[T] {
	n := &network[T]{weights: w, grad: s.weights(), front: newFront[T](s, b, batch)}
	for i := range n.heads {
		n.heads[i].grad = s.weights()
	}
	return n
}

// pass returns the loss on a batch. With a momentum above 0 it is a training
// pass, which needs groups of different domains: it updates their statistics
// and sets n.grad.
func (n *network[T]) pass(groups []group, momentum float64) float64 {
	var batch []trial
	starts, losses := make([]int, len(groups)), make([]float64, len(groups))
	for i, g := range groups {
		starts[i], batch = len(batch), append(batch, g.trials...)
	}
	n.front.forward(&n.weights, batch)
	parallel(len(groups), func(i int) {
		g, h := groups[i], &n.heads[i]
		h.reset(n.front.dim)
		covariances := make([]node, len(g.trials))
		for t := range covariances {
			covariances[t] = h.node()
			n.front.covariance(covariances[t].value, starts[i]+t)
		}
		running := *g.running
		losses[i] = h.loss(&n.weights, covariances, g.trials, &running, momentum, g.weight)
		if momentum > 0 {
			*g.running = running
			for t, c := range covariances {
				h.symmetrise(c.grad)
				n.front.setGradient(starts[i]+t, c.grad)
			}
		}
	})
	if momentum > 0 {
		clear(n.grad.all)
		for i := range groups {
			floats.Add(n.grad.all, n.heads[i].grad.all)
		}
		n.front.backward(&n.weights, &n.grad)
	}
	return floats.Sum(losses)
}

// parallel runs job(0) to job(n−1) on all cores. Jobs write to memory of their
// own, and the caller sums in order, so no result depends on the number of cores.
func parallel(n int, job func(int)) {
	var next atomic.Int64
	work := func() {
		for i := next.Add(1); i <= int64(n); i = next.Add(1) {
			job(int(i - 1))
		}
	}
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		workers.Go(work)
	}
	work()
	workers.Wait()
}
