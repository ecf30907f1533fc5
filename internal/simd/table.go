package simd

import (
	"math"
	"sync"
)

const (
	perUnit   = 64 // entries of a table
	leastExp  = 60 // exp goes no lower than exp(−60), so that later products stay clear of the slow subnormal numbers
	mostSigma = 8  // beyond it, the normal distribution is 0 or 1
)

// table gives functions to float32's precision, from the nearest entry and the
// next two terms of the Taylor series. That is several times as fast as package math.
type table struct {
	exps    [leastExp*perUnit + 1]float32
	normals [2*mostSigma*perUnit + 1]struct{ below, density float64 }
}

var tables = sync.OnceValue(func() *table {
	t := new(table)
	for i := range t.exps {
		t.exps[i] = float32(math.Exp(-float64(i) / perUnit))
	}
	for i := range t.normals {
		t.normals[i].below, t.normals[i].density = standardNormal(float64(i)/perUnit - mostSigma)
	}
	return t
})

// exp returns eˣ for x ≤ 0.
func (t *table) exp(x float32) float32 {
	if !(x > -leastExp && x <= 0) {
		return t.exps[leastExp*perUnit] + 0*x // NaN stays NaN
	}
	i := int(0.5 - x*perUnit)
	h := x + float32(i)*(1.0/perUnit)
	return t.exps[i] + t.exps[i]*h*(1+h*0.5)
}

// normal is standardNormal.
func (t *table) normal(x float64) (below, density float64) {
	if !(x > -mostSigma && x < mostSigma) {
		return (1 + math.Copysign(1, x)) / 2, 0
	}
	i := int(x*perUnit + (mostSigma*perUnit + 0.5))
	near, entry := float64(i)*(1.0/perUnit)-mostSigma, &t.normals[i]
	h := x - near
	return entry.below + entry.density*h*(1-near*h*0.5), entry.density * (1 - near*h + (near*near-1)*h*h*0.5)
}

// standardNormal returns the distribution function and the density at x.
func standardNormal(x float64) (below, density float64) {
	return (1 + math.Erf(x/math.Sqrt2)) / 2, math.Exp(-x*x/2) / (math.Sqrt2 * math.SqrtPi)
}
