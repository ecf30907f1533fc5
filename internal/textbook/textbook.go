// Package textbook is OSPDIM written straight from its equations on plain
// gonum, with simulated streams to run it on. It shares no arithmetic with
// package geometry, so tests use it as a second opinion and benchmarks as the
// baseline. The product does not use it.
package textbook

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// eigen is A = U Λ Uᵀ.
type eigen struct {
	values []float64
	u      mat.Dense
}

func factorize(a mat.Matrix) *eigen {
	var solver mat.EigenSym
	if !solver.Factorize(symmetric(a), true) {
		panic("textbook: no eigendecomposition")
	}
	e := &eigen{values: solver.Values(nil)}
	solver.VectorsTo(&e.u)
	return e
}

// apply returns U f(Λ) Uᵀ.
func (e *eigen) apply(f func(float64) float64) *mat.Dense {
	scaled := mat.DenseCopyOf(&e.u)
	for j, v := range e.values {
		v = f(v)
		for i := range e.values {
			scaled.RawRowView(i)[j] *= v
		}
	}
	return mul(scaled, e.u.T())
}

func (e *eigen) power(p float64) *mat.Dense {
	return e.apply(func(x float64) float64 { return math.Pow(x, p) })
}

// backward returns U (L ∘ Uᵀ grad U) Uᵀ, with Lᵢⱼ = slope(λᵢ, λⱼ).
func (e *eigen) backward(grad mat.Matrix, slope func(x, y float64) float64) *mat.Dense {
	inner := mul(mul(e.u.T(), grad), &e.u)
	for i, x := range e.values {
		for j, y := range e.values[:i+1] {
			v := inner.At(i, j) * slope(x, y)
			inner.Set(i, j, v)
			inner.Set(j, i, v)
		}
	}
	return mul(mul(&e.u, inner), e.u.T())
}

func mul(a, b mat.Matrix) *mat.Dense {
	var product mat.Dense
	product.Mul(a, b)
	return &product
}

func sandwich(outer, inner mat.Matrix) *mat.Dense { return mul(mul(outer, inner), outer) }

// symmetric returns the symmetric matrix that has a's upper triangle.
func symmetric(a mat.Matrix) *mat.SymDense {
	n, _ := a.Dims()
	return mat.NewSymDense(n, mat.DenseCopyOf(a).RawMatrix().Data)
}

// OSPDIM is the method's state, at the default temperature, centre rate and floor.
type OSPDIM struct {
	lr                  float64
	limit, steps        int
	heads               []*mat.Dense
	offsets             []float64
	trials, updates     int
	centre, phi, m1, m2 *mat.Dense
	buffer              []*mat.Dense
}

const temperature, centreRate, biasFloor = 2, 0.01, 0.1

// New returns the method for the head softmax(weight · upper(X) + offsets).
func New(weight *mat.Dense, offsets []float64, lr float64, buffer, steps int) *OSPDIM {
	_, size := weight.Dims()
	n := int(math.Sqrt(float64(2 * size)))
	zero := func() *mat.Dense { return mat.NewDense(n, n, nil) }
	o := &OSPDIM{lr: lr, limit: buffer, steps: steps, offsets: offsets, phi: zero(), m1: zero(), m2: zero()}
	for k := range offsets {
		head, w := zero(), weight.RawRowView(k)
		for i := range n {
			o.phi.Set(i, i, 1)
			for j := i; j < n; j++ {
				head.Set(i, j, w[j-i]/math.Sqrt2)
				head.Set(j, i, w[j-i]/math.Sqrt2)
			}
			head.Set(i, i, w[0])
			w = w[n-i:]
		}
		o.heads = append(o.heads, head)
	}
	return o
}

// Step learns from a feature and returns its class probabilities.
func (o *OSPDIM) Step(feature *mat.SymDense) []float64 {
	c := mat.DenseCopyOf(feature)
	if o.trials++; o.trials == 1 {
		o.centre = c
	}
	old := factorize(o.centre)
	o.centre = sandwich(old.power(0.5), factorize(sandwich(old.power(-0.5), c)).power(max(1/float64(o.trials), centreRate)))
	o.buffer = append(o.buffer[max(0, len(o.buffer)+1-o.limit):], c)

	whitener, centred := factorize(o.centre).power(-0.5), make([]*mat.Dense, len(o.buffer))
	for i, held := range o.buffer {
		centred[i] = sandwich(whitener, held)
	}
	for step := 0; step < o.steps && o.trials > 1; step++ {
		o.adam(o.gradient(centred))
		o.phi = factorize(o.phi).apply(func(x float64) float64 { return max(x, biasFloor) })
	}
	return o.classify(factorize(sandwich(factorize(o.phi).power(0.5), centred[len(centred)-1])), 1)
}

func (o *OSPDIM) classify(m *eigen, temperature float64) []float64 {
	tangent, p := m.apply(math.Log).RawMatrix().Data, make([]float64, len(o.heads))
	for k, head := range o.heads {
		p[k] = (floats.Dot(head.RawMatrix().Data, tangent) + o.offsets[k]) / temperature
	}
	total := floats.LogSumExp(p)
	for k := range p {
		p[k] = math.Exp(p[k] - total)
	}
	return p
}

// gradient returns that of CEM + MEM in Φ, by the chain rule one link at a time.
func (o *OSPDIM) gradient(centred []*mat.Dense) *mat.Dense {
	n, count, phi := o.phi.RawMatrix().Rows, float64(len(centred)), factorize(o.phi)
	root, mean := phi.power(0.5), make([]float64, len(o.heads))
	halves, mapped, p := make([]*mat.Dense, len(centred)), make([]*eigen, len(centred)), make([][]float64, len(centred))
	for i, c := range centred {
		halves[i] = mul(c, root)
		mapped[i] = factorize(mul(root, halves[i]))
		p[i] = o.classify(mapped[i], temperature)
		floats.AddScaled(mean, 1/count, p[i])
	}
	dRoot, dP := mat.NewDense(n, n, nil), make([]float64, len(mean))
	for i := range centred {
		for k := range dP {
			dP[k] = math.Log(mean[k] / p[i][k])
		}
		dLog := mat.NewDense(n, n, nil)
		for k, head := range o.heads {
			dLogit := p[i][k] * (dP[k] - floats.Dot(p[i], dP)) / (temperature * count)
			floats.AddScaled(dLog.RawMatrix().Data, dLogit, head.RawMatrix().Data)
		}
		dRoot.Add(dRoot, mul(halves[i], mapped[i].backward(dLog, func(x, y float64) float64 {
			if x == y {
				return 1 / x
			}
			return math.Log1p((x-y)/y) / (x - y)
		})))
	}
	dRoot.Add(dRoot, mat.DenseCopyOf(dRoot.T()))
	return phi.backward(dRoot, func(x, y float64) float64 { return 1 / (math.Sqrt(x) + math.Sqrt(y)) })
}

func (o *OSPDIM) adam(gradient *mat.Dense) {
	o.updates++
	phi, m1, m2 := o.phi.RawMatrix().Data, o.m1.RawMatrix().Data, o.m2.RawMatrix().Data
	c1, c2 := 1-math.Pow(0.9, float64(o.updates)), 1-math.Pow(0.999, float64(o.updates))
	for i, g := range gradient.RawMatrix().Data {
		m1[i], m2[i] = 0.9*m1[i]+0.1*g, 0.999*m2[i]+0.001*g*g
		phi[i] -= o.lr * m1[i] / c1 / (math.Sqrt(m2[i]/c2) + 1e-8)
	}
}
