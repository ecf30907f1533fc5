package tsmnet

import (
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
	var owners []int // the group of each trial
	starts, losses := make([]int, len(groups)), make([]float64, len(groups))
	for i, g := range groups {
		starts[i], batch = len(batch), append(batch, g.trials...)
		n.heads[i].reset(n.front.dim)
		for range g.trials {
			owners = append(owners, i)
		}
	}
	n.front.forward(&n.weights, batch)

	// A group is too large a job to share out evenly. So what can be done trial by
	// trial comes after, and fills the cores that the last group leaves idle.
	jobs, scored, covariances := len(groups), make([]atomic.Bool, len(groups)), make([]node, len(batch))
	if momentum > 0 {
		jobs += len(batch)
	}
	team := n.front.team
	team.run(jobs, func(i int) {
		if t := i - len(groups); t >= 0 {
			team.await(scored[owners[t]].Load)
			n.heads[owners[t]].symmetrise(covariances[t].grad)
			n.front.setGradient(t, covariances[t].grad)
			return
		}
		g, h := groups[i], &n.heads[i]
		own := covariances[starts[i]:][:len(g.trials)]
		for t := range own {
			own[t] = h.node()
			n.front.covariance(own[t].value, starts[i]+t)
		}
		running := *g.running
		losses[i] = h.loss(&n.weights, own, g.trials, &running, momentum, g.weight)
		if momentum > 0 {
			*g.running = running
		}
		scored[i].Store(true)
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
