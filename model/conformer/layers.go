package conformer

import "github.com/ospdim/ospdim/internal/simd"

// linear sets y to l's weight times x, plus its bias.
func (p *pass[T]) linear(y []T, l *layer[T], x []T) {
	p.spread(y, l.bias, p.n)
	simd.Gemm(false, false, l.out, p.n, l.in, 1, l.weight, l.in, x, p.n, 1, y, p.n)
}

// linearBack adds l's gradient to g, and x's to keep·dx.
func (p *pass[T]) linearBack(dx []T, keep T, l, g *layer[T], x, dy []T) {
	n := p.n
	simd.Gemm(false, true, l.out, l.in, n, 1, dy, n, x, n, 1, g.weight, l.in)
	simd.Gemm(false, true, 1, l.out, n, 1, p.ones, n, dy, n, 1, g.bias, l.out)
	simd.Gemm(true, false, l.in, n, l.out, 1, l.weight, l.in, dy, n, keep, dx, n)
}

// normState is one layer normalisation of the stream.
type normState[T simd.Float] struct {
	scale      []T // 1/deviation of each token
	normalised []T
	out        []T // after the gain and bias
}

func (p *pass[T]) normalise(s normState[T], l *layer[T]) {
	n := p.n
	copy(s.normalised, p.stream)
	p.centre(s.normalised)
	clear(s.scale)
	for i := range features {
		x := row(s.normalised, i, n)
		simd.MulAdd(s.scale, x, x)
	}
	for j, squares := range s.scale {
		s.scale[j] = inverseRoot(squares / features)
	}
	for i := range features {
		x := row(s.normalised, i, n)
		simd.Mul(x, x, s.scale)
		simd.Affine(row(s.out, i, n), x, l.weight[i], l.bias[i])
	}
}

// normaliseBack adds scale·(d − mean d − x̂·mean(d·x̂)) to the stream's gradient,
// where d is dy times the gain. It destroys dy.
func (p *pass[T]) normaliseBack(s normState[T], l, g *layer[T], dy []T) {
	n, along := p.n, p.total[:p.n]
	p.gainBack(g, s.normalised, dy, n)
	clear(along)
	for i := range features {
		d := row(dy, i, n)
		simd.Affine(d, d, l.weight[i], 0)
		simd.MulAdd(along, d, row(s.normalised, i, n))
	}
	simd.Affine(along, along, -1.0/features, 0)
	p.centre(dy)
	for i := range features {
		d := row(dy, i, n)
		simd.MulAdd(d, along, row(s.normalised, i, n))
		simd.MulAdd(row(p.stream, i, n), d, s.scale)
	}
}

// gainBack adds the gradient of a normalisation's gain and bias to g.
func (p *pass[T]) gainBack(g *layer[T], normalised, dy []T, n int) {
	for i := range features {
		d := row(dy, i, n)
		g.weight[i] += simd.Dot(d, row(normalised, i, n))
		g.bias[i] += p.sum(d)
	}
}

// centre takes from each token its mean over the features.
func (p *pass[T]) centre(x []T) {
	n, mean := p.n, p.top
	simd.Gemm(false, false, 1, n, features, 1.0/features, p.ones, features, x, n, 0, mean, n)
	simd.Gemm(false, false, features, n, 1, -1, p.ones, 1, mean, n, 1, x, n)
}
