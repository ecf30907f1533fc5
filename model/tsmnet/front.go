package tsmnet

import (
	"github.com/ospdim/ospdim/internal/simd"
)

// chunk is how many bins make one piece of parallel work.
const chunk = 16

// front is the linear stages, on a batch of spectra. With Hₖ(f) the response of
// temporal filter k and Aₖ its dim × channels block of Bᵀ · spatial, a bin is
//
//	y(f) = Σₖ Hₖ(f) Aₖ x(f),
//
// and the covariance is Σ Re y(f) y(f)ᴴ over the bins. Writing complex numbers as
// pairs makes that one real matrix per bin, shared by the whole batch: a
// combination of 2·filters basis matrices, with Re Hₖ and Im Hₖ as coefficients.
//
// Training runs in float32, and the check of the gradients in float64.
type front[T simd.Float] struct {
	shape
	team    *team
	bins    int
	phases  []float64
	n       int // trials in the batch
	in, out int // 2·channels, 2·dim

	response, dResponse []T // 2·filters × bins
	basis               []T // 2·filters × in × out
	dBasis              []T // one such for each chunk
	mixing              []T // bins × in × out, or the gradient in it
	x                   []T // bins × trials × in
	y, dy               []T // trials × bins × out
}

func newFront[T simd.Float](s shape, b band, batch int) *front[T] {
	f := &front[T]{shape: s, team: newTeam(), bins: b.bins, phases: b.phases(), in: 2 * s.channels, out: 2 * s.dim}
	f.response, f.dResponse = make([]T, 2*filters*f.bins), make([]T, 2*filters*f.bins)
	f.basis = make([]T, 2*filters*f.in*f.out)
	f.dBasis, f.mixing = make([]T, f.chunks()*len(f.basis)), make([]T, f.bins*f.in*f.out)
	f.x, f.y, f.dy = make([]T, f.bins*batch*f.in), make([]T, batch*f.bins*f.out), make([]T, batch*f.bins*f.out)
	return f
}

func (f *front[T]) chunks() int { return (f.bins + chunk - 1) / chunk }

// places visits each entry of Bᵀ · spatial with the four places in the basis
// that hold it. The last holds it negated.
func (f *front[T]) places(visit func(entry int, at [4]int)) {
	size, down := f.in*f.out, f.channels*f.out
	for d := range f.dim {
		for k := range filters {
			for c := range f.channels {
				re := 2*k*size + c*f.out + d
				visit((d*filters+k)*f.channels+c, [4]int{re, re + down + f.dim, re + size + f.dim, re + size + down})
			}
		}
	}
}

// forward filters the batch.
func (f *front[T]) forward(w *weights, batch []trial) {
	inputs, size := filters*f.channels, f.in*f.out
	fused, response := make([]float64, f.dim*inputs), make([]float64, len(f.response))
	simd.Gemm(false, false, f.dim, inputs, f.spatials, 1, w.bimap, f.spatials, w.spatial, inputs, 0, fused, inputs)
	simd.Gemm(false, false, filters, 2*f.bins, taps, 1, w.temporal, taps, f.phases, 2*f.bins, 0, response, 2*f.bins)
	convert(f.response, response)
	f.places(func(entry int, at [4]int) {
		v := T(fused[entry])
		f.basis[at[0]], f.basis[at[1]], f.basis[at[2]], f.basis[at[3]] = v, v, v, -v
	})
	f.n = len(batch)
	f.team.run(f.chunks(), func(i int) {
		from, to := i*chunk, min((i+1)*chunk, f.bins)
		for t, trial := range batch {
			for bin := from; bin < to; bin++ {
				convert(f.x[(bin*f.n+t)*f.in:], trial.spectrum[bin*f.in:][:f.in])
			}
		}
		simd.Gemm(true, false, to-from, size, 2*filters, 1, f.response[from:], f.bins, f.basis, size, 0, f.mixing[from*size:], size)
		for bin := from; bin < to; bin++ {
			simd.Gemm(false, false, f.n, f.out, f.in, 1, f.x[bin*f.n*f.in:], f.in, f.mixing[bin*size:], f.out, 0, f.y[bin*f.out:], f.bins*f.out)
		}
	})
}

// covariance sets dst to the covariance of trial t of the batch.
func (f *front[T]) covariance(dst []float64, t int) {
	var c [maxDim * maxDim]T
	y := f.y[t*f.bins*f.out:]
	simd.Gemm(true, false, f.dim, f.dim, 2*f.bins, 1, y, f.dim, y, f.dim, 0, c[:], f.dim)
	convert(dst, c[:len(dst)])
}

// setGradient takes the symmetric gradient in trial t's covariance.
func (f *front[T]) setGradient(t int, grad []float64) {
	var g [maxDim * maxDim]T
	convert(g[:], grad)
	at := t * f.bins * f.out
	simd.Gemm(false, false, 2*f.bins, f.dim, f.dim, 2, f.y[at:], f.dim, g[:], f.dim, 0, f.dy[at:], f.dim)
}

// backward sets the gradient in the filters and B, once every trial's is set.
func (f *front[T]) backward(w, grad *weights) {
	inputs, size := filters*f.channels, f.in*f.out
	f.team.run(f.chunks(), func(i int) {
		from, to := i*chunk, min((i+1)*chunk, f.bins)
		for bin := from; bin < to; bin++ {
			simd.Gemm(true, false, f.in, f.out, f.n, 1, f.x[bin*f.n*f.in:], f.in, f.dy[bin*f.out:], f.bins*f.out, 0, f.mixing[bin*size:], f.out)
		}
		dMixing := f.mixing[from*size:]
		simd.Gemm(false, true, 2*filters, to-from, size, 1, f.basis, size, dMixing, size, 0, f.dResponse[from:], f.bins)
		simd.Gemm(false, false, 2*filters, size, to-from, 1, f.response[from:], f.bins, dMixing, size, 0, f.dBasis[i*len(f.basis):], size)
	})
	sum := f.dBasis[:len(f.basis)]
	for i := 1; i < f.chunks(); i++ {
		simd.Axpy(1, f.dBasis[i*len(sum):][:len(sum)], sum)
	}
	dFused, dResponse := make([]float64, f.dim*inputs), make([]float64, len(f.response))
	f.places(func(entry int, at [4]int) { dFused[entry] = float64(sum[at[0]] + sum[at[1]] + sum[at[2]] - sum[at[3]]) })
	convert(dResponse, f.dResponse)
	simd.Gemm(false, true, filters, taps, 2*f.bins, 1, dResponse, 2*f.bins, f.phases, 2*f.bins, 0, grad.temporal, taps)
	simd.Gemm(true, false, f.spatials, inputs, f.dim, 1, w.bimap, f.spatials, dFused, inputs, 0, grad.spatial, inputs)
	simd.Gemm(false, true, f.dim, f.spatials, inputs, 1, dFused, inputs, w.spatial, inputs, 0, grad.bimap, f.spatials)
}

func convert[To, From simd.Float](dst []To, src []From) {
	if same, ok := any(&dst).(*[]From); ok {
		copy(*same, src)
		return
	}
	dst = dst[:len(src)]
	for i, v := range src {
		dst[i] = To(v)
	}
}
