package simd

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestElementwiseAgainstFormulas(t *testing.T) {
	gelu := func(x float64) float64 { return x * math.Erfc(-x/math.Sqrt2) / 2 }
	elu := func(x float64) float64 { return max(x, 0) + math.Expm1(min(x, 0)) }
	slope := func(f func(float64) float64, x float64) float64 { return (f(x+1e-7) - f(x-1e-7)) / 2e-7 }
	cases := map[string]struct {
		f    func(dst, x, y []float32)
		want func(dst, x, y float64) (newDst, newY float64)
	}{
		"Mul":      {Mul[float32], func(_, x, y float64) (float64, float64) { return x * y, y }},
		"MulAdd":   {MulAdd[float32], func(d, x, y float64) (float64, float64) { return d + x*y, y }},
		"Affine":   {func(dst, x, _ []float32) { Affine(dst, x, 2, 3) }, func(_, x, y float64) (float64, float64) { return 2*x + 3, y }},
		"Max":      {Max[float32], func(_, x, y float64) (float64, float64) { return max(x, y), y }},
		"ExpBelow": {ExpBelow[float32], func(_, x, y float64) (float64, float64) { return math.Exp(x - y), y }},
		"ELU":      {ELU[float32], func(_, x, _ float64) (float64, float64) { return elu(x), slope(elu, x) }},
		"GELU":     {GELU[float32], func(_, x, _ float64) (float64, float64) { return gelu(x), slope(gelu, x) }},
	}
	eachKernel(t, func(t *testing.T) {
		for name, c := range cases {
			const n = 2003
			rng := rand.New(rand.NewPCG(7, 8))
			dst, x, y := normal[float32](rng, n), normal[float32](rng, n), normal[float32](rng, n)
			copy(x, []float32{0, -200, 200, -9, 9, 1e-20, -1e4})
			if name == "ExpBelow" {
				Max(y, x, y)
			}
			oldDst, oldY := slices.Clone(dst), slices.Clone(y)
			c.f(dst, x, y)
			for i := range n {
				wantDst, wantY := c.want(float64(oldDst[i]), float64(x[i]), float64(oldY[i]))
				for _, pair := range [][2]float64{{float64(dst[i]), wantDst}, {float64(y[i]), wantY}} {
					if !(math.Abs(pair[0]-pair[1]) <= 3e-7*(1+math.Abs(pair[1]))) {
						t.Fatalf("%s at %v: got %v, want %v", name, x[i], pair[0], pair[1])
					}
				}
			}
		}
	})
}

func TestDropout(t *testing.T) {
	const n, rate, key = 100_003, 0.3, math.MaxUint32 - 50
	twin := slices.Repeat([]float64{1}, n)
	Dropout(twin, twin, rate, key)
	got := slices.Repeat([]float32{1}, n)
	Dropout(got, got, rate, key)
	var sum, dropped, together float64
	for i, v := range twin {
		if float32(v) != got[i] {
			t.Fatalf("value %d is %v, and %v from the twin", i, got[i], v)
		}
		sum += v
		if v == 0 {
			dropped++
			if i > 0 && twin[i-1] == 0 {
				together++
			}
		}
	}
	near(t, "mean, share dropped, share dropped in pairs", []float64{sum / n, dropped / n, together / n}, []float64{1, rate, rate * rate}, 0.006)
}
