package conformer

import (
	"math"

	"github.com/ospdim/ospdim/internal/simd"
)

// Song et al. divide the scores by the root of the token's length, not the head's.
var scoreScale = 1 / math.Sqrt(features)

// blockState is what one transformer block computed on the way forward.
type blockState[T simd.Float] struct {
	ln1, ln2       normState[T]
	q, k, v, mixed []T
	// Attention has a row for each key, holding every head's queries side by
	// side, so that the softmax over keys is arithmetic on whole rows.
	attention, dropped []T
	activated, slope   []T // hidden × columns
}

func newBlockState[T simd.Float](tokens int, rows func(int) []T) blockState[T] {
	norm := func() normState[T] { return normState[T]{rows(1), rows(features), rows(features)} }
	return blockState[T]{
		ln1: norm(), ln2: norm(),
		q: rows(features), k: rows(features), v: rows(features), mixed: rows(features),
		attention: rows(tokens * heads), dropped: rows(tokens * heads),
		activated: rows(hidden), slope: rows(hidden),
	}
}

// attend adds block b's self-attention to the stream.
func (p *pass[T]) attend(b int) {
	w, s := p.w.blocks[b], &p.blocks[b]
	p.normalise(s.ln1, w.ln1)
	p.linear(s.q, w.q, s.ln1.out)
	p.linear(s.k, w.k, s.ln1.out)
	p.linear(s.v, w.v, s.ln1.out)
	p.compare(s.attention, T(scoreScale), s.k, s.q)
	p.softmaxOverKeys(s.attention)
	p.drop(s.dropped, s.attention, onAttention, b)
	p.sumOverKeys(s.mixed, 1, s.v, s.dropped)
	p.linear(p.a, w.out, s.mixed)
	p.drop(p.a, p.a, afterAttention, b)
	simd.Axpy(1, p.a, p.stream)
}

func (p *pass[T]) attendBack(gradient *weights[T], b int) {
	w, g, s := p.w.blocks[b], gradient.blocks[b], &p.blocks[b]
	p.drop(p.a, p.stream, afterAttention, b)
	p.linearBack(p.b, 0, w.out, g.out, s.mixed, p.a)
	p.sumOverQueries(p.dv, 1, p.b, s.dropped)
	p.compare(p.dScores, 1, s.v, p.b)
	p.softmaxBack(p.dScores, s)
	p.sumOverKeys(p.dq, T(scoreScale), s.k, p.dScores)
	p.sumOverQueries(p.dk, T(scoreScale), s.q, p.dScores)
	p.linearBack(p.a, 0, w.q, g.q, s.ln1.out, p.dq)
	p.linearBack(p.a, 1, w.k, g.k, s.ln1.out, p.dk)
	p.linearBack(p.a, 1, w.v, g.v, s.ln1.out, p.dv)
	p.normaliseBack(s.ln1, w.ln1, g.ln1, p.a)
}

// compare sets each head's scores to scale·keysᵀ·queries.
func (p *pass[T]) compare(scores []T, scale T, keys, queries []T) {
	n := p.n
	for h := range heads {
		simd.Gemm(true, false, p.tokens(), n, perHead, scale, keys[h*perHead*n:], n, queries[h*perHead*n:], n, 0, scores[h*n:], heads*n)
	}
}

// sumOverKeys sets each head's rows of dst to scale·x·scores.
func (p *pass[T]) sumOverKeys(dst []T, scale T, x, scores []T) {
	n := p.n
	for h := range heads {
		simd.Gemm(false, false, perHead, n, p.tokens(), scale, x[h*perHead*n:], n, scores[h*n:], heads*n, 0, dst[h*perHead*n:], n)
	}
}

// sumOverQueries sets each head's rows of dst to scale·x·scoresᵀ. It never
// writes dst's padding.
func (p *pass[T]) sumOverQueries(dst []T, scale T, x, scores []T) {
	n := p.n
	for h := range heads {
		simd.Gemm(false, true, perHead, p.tokens(), n, scale, x[h*perHead*n:], n, scores[h*n:], heads*n, 0, dst[h*perHead*n:], n)
	}
}

func (p *pass[T]) softmaxOverKeys(scores []T) {
	width, keys := heads*p.n, p.tokens()
	copy(p.top, scores)
	for key := range keys {
		simd.Max(p.top, p.top, row(scores, key, width))
	}
	clear(p.total)
	for key := range keys {
		x := row(scores, key, width)
		simd.ExpBelow(x, x, p.top)
		simd.Axpy(1, x, p.total)
	}
	for i, total := range p.total {
		p.total[i] = 1 / total
	}
	for key := range keys {
		x := row(scores, key, width)
		simd.Mul(x, x, p.total)
	}
}

// softmaxBack turns d, the gradient of the attention after dropout, into that of
// the scores: d·dropped − attention·Σ d·dropped.
func (p *pass[T]) softmaxBack(d []T, s *blockState[T]) {
	width, keys := heads*p.n, p.tokens()
	clear(p.total)
	for key := range keys {
		x := row(d, key, width)
		simd.Mul(x, x, row(s.dropped, key, width))
		simd.Axpy(-1, x, p.total)
	}
	for key := range keys {
		simd.MulAdd(row(d, key, width), row(s.attention, key, width), p.total)
	}
}

// feed adds block b's feed-forward layers to the stream.
func (p *pass[T]) feed(b int) {
	w, s := p.w.blocks[b], &p.blocks[b]
	p.normalise(s.ln2, w.ln2)
	p.linear(s.activated, w.ff1, s.ln2.out)
	simd.GELU(s.activated, s.activated, s.slope)
	p.drop(s.activated, s.activated, inFeed, b)
	p.linear(p.a, w.ff2, s.activated)
	p.drop(p.a, p.a, afterFeed, b)
	simd.Axpy(1, p.a, p.stream)
}

func (p *pass[T]) feedBack(gradient *weights[T], b int) {
	w, g, s := p.w.blocks[b], gradient.blocks[b], &p.blocks[b]
	p.drop(p.a, p.stream, afterFeed, b)
	p.linearBack(p.wide, 0, w.ff2, g.ff2, s.activated, p.a)
	p.drop(p.wide, p.wide, inFeed, b)
	simd.Mul(p.wide, p.wide, s.slope)
	p.linearBack(p.a, 0, w.ff1, g.ff1, s.ln2.out, p.wide)
	p.normaliseBack(s.ln2, w.ln2, g.ln2, p.a)
}
