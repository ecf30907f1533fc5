package conformer

import "github.com/ospdim/ospdim/internal/simd"

// A pass takes one trial at a time from the filtered signal to the logits and
// back, keeping what the way back needs. One goroutine uses it.
type pass[T simd.Float] struct {
	*front[T]
	w     *weights[T]
	n     int      // columns
	noise uint64   // seeds the trial's dropout; 0 turns it off
	trial trial[T] // for inference

	activated, slope []T // features × length
	pooled           []T
	stream           []T // the tokens, which each block adds to; on the way back, their gradient
	blocks           []blockState[T]
	head             headState[T]
	scratch[T]
}

// scratch holds nothing from one layer to the next.
type scratch[T simd.Float] struct {
	a, b, dq, dk, dv []T // features × columns
	wide             []T // hidden × columns
	dScores          []T
	top, total       []T // one value for each head and column
}

func newPass[T simd.Float](w *weights[T], f *front[T]) *pass[T] {
	n := w.columns()
	rows := func(count int) []T { return make([]T, count*n) }
	p := &pass[T]{
		front: f, w: w, n: n, trial: newTrial[T](w.shape),
		activated: make([]T, features*w.length()), slope: make([]T, features*w.length()),
		pooled: rows(features), stream: rows(features), head: newHeadState(w, 1),
		scratch: scratch[T]{
			a: rows(features), b: rows(features), dq: rows(features), dk: rows(features), dv: rows(features),
			wide: rows(hidden), dScores: rows(w.tokens() * heads), top: rows(heads), total: rows(heads),
		},
	}
	for range w.depth {
		p.blocks = append(p.blocks, newBlockState(w.tokens(), rows))
	}
	return p
}

// infer returns the logits of the pass's own trial.
func (p *pass[T]) infer() []T {
	p.convolve(p.trial)
	return p.forward(p.trial, p.head, 0)
}

// forward returns the logits of a filtered trial, which takes row i of head.
func (p *pass[T]) forward(t trial[T], head headState[T], i int) []T {
	p.embed(t)
	for b := range p.blocks {
		p.attend(b)
		p.feed(b)
	}
	return p.classify(head, i)
}

// backward follows forward, once the logits have been replaced by their
// gradient. It sets t.gradient, and adds to g for the layers from there to the head.
func (p *pass[T]) backward(g *weights[T], t trial[T], head headState[T], i int) {
	p.classifyBack(head, i)
	for b := len(p.blocks) - 1; b >= 0; b-- {
		p.feedBack(g, b)
		p.attendBack(g, b)
	}
	p.embedBack(g, t)
}

// embed makes the tokens: batch normalisation, ELU, pooling and projection.
func (p *pass[T]) embed(t trial[T]) {
	length := p.length()
	for i := range features {
		x := row(t.filtered, i, length)
		simd.Affine(x, x, p.scale[i], -p.mean[i]*p.scale[i])
		simd.Affine(row(p.activated, i, length), x, p.w.bn.weight[i], p.w.bn.bias[i])
	}
	simd.ELU(p.activated, p.activated, p.slope)
	p.pool(p.pooled, p.activated)
	p.drop(p.pooled, p.pooled, afterPooling, 0)
	p.linear(p.stream, p.w.proj, p.pooled)
}

func (p *pass[T]) embedBack(g *weights[T], t trial[T]) {
	length := p.length()
	p.linearBack(p.a, 0, p.w.proj, g.proj, p.pooled, p.stream)
	p.drop(p.a, p.a, afterPooling, 0)
	p.poolBack(t.gradient, p.a)
	simd.Mul(t.gradient, t.gradient, p.slope)
	p.gainBack(g.bn, t.filtered, t.gradient, length)
}

// A site is a place where dropout is applied.
type site int

const (
	afterPooling site = iota
	onAttention
	afterAttention
	inFeed
	afterFeed
	inHead
	beforeLogits
)

// drop applies the dropout of one site in one block, the same in both directions.
func (p *pass[T]) drop(dst, x []T, s site, block int) {
	if p.noise == 0 {
		copy(dst, x)
		return
	}
	rate := dropRate
	if s == beforeLogits {
		rate = lastDrop
	}
	// A random odd multiplier sends each site to its own stretch of the hash.
	simd.Dropout(dst, x, rate, uint32(p.noise*uint64(1+int(s)+8*block)>>32))
}
