package conformer

import "github.com/ospdim/ospdim/internal/simd"

// headState holds each dense layer's input and output, a row for each trial of a
// batch. The head has three quarters of the weights, so their gradient is not
// summed trial by trial but left to one product over the batch.
type headState[T simd.Float] []struct {
	in     []T
	out    []T // then the activation's slope, then the gradient before the activation
	before []T // the gradient of in
}

func newHeadState[T simd.Float](w *weights[T], trials int) headState[T] {
	h := make(headState[T], len(w.head))
	for i, l := range w.head {
		h[i].in, h[i].out, h[i].before = make([]T, trials*l.in), make([]T, trials*l.out), make([]T, trials*l.in)
	}
	return h
}

// classify flattens the stream token by token and returns the logits.
func (p *pass[T]) classify(h headState[T], trial int) (out []T) {
	flat := row(h[0].in, trial, p.w.head[0].in)
	for i := range flat {
		flat[i] = p.stream[i%features*p.n+i/features]
	}
	for i, l := range p.w.head {
		in := row(h[i].in, trial, l.in)
		if i > 0 {
			copy(in, out)
			simd.ELU(in, in, out)
			p.drop(in, in, inHead+site(i-1), 0)
		}
		out = row(h[i].out, trial, l.out)
		copy(out, l.bias)
		simd.Gemm(false, true, 1, l.out, l.in, 1, in, l.in, l.weight, l.in, 1, out, l.out)
	}
	return out
}

func (p *pass[T]) classifyBack(h headState[T], trial int) {
	var dIn []T
	for i := len(h) - 1; i >= 0; i-- {
		l := p.w.head[i]
		dOut := row(h[i].out, trial, l.out)
		if dIn != nil {
			p.drop(dIn, dIn, inHead+site(i), 0)
			simd.Mul(dOut, dOut, dIn)
		}
		dIn = row(h[i].before, trial, l.in)
		clear(dIn)
		for j, d := range dOut {
			if d != 0 { // dropout leaves half of them zero
				simd.Axpy(d, row(l.weight, j, l.in), dIn)
			}
		}
	}
	clear(p.stream)
	for i, d := range dIn {
		p.stream[i%features*p.n+i/features] = d
	}
}

// gradient sets row j onwards, count rows, of the gradient of dense layer i.
func (h headState[T]) gradient(g *weights[T], i, j, count, trials int) {
	l, dOut := g.head[i], h[i].out[j:]
	simd.Gemm(true, false, count, l.in, trials, 1, dOut, l.out, h[i].in, l.in, 0, l.weight[j*l.in:], l.in)
	simd.Gemm(false, false, 1, count, trials, 1, ones[T](trials), trials, dOut, l.out, 0, l.bias[j:], count)
}
