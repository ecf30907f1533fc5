package geometry

import (
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry/internal/lanes"
	"github.com/ospdim/ospdim/internal/simd"
)

// Kernel names the routines in use: "avx512", "avx2" or "portable". They are the
// fastest that the processor runs, unless the environment variable OSPDIM_KERNEL
// names others. The error is a warning: it says why those wanted are not in use.
func Kernel() (string, error) {
	k, err := lanes.Chosen()
	return k.Name, err
}

// space is scratch memory for n × n matrices. What it holds when it is borrowed means nothing.
type space struct {
	*lanes.Space
	pool    *sync.Pool
	a, b, c lanes.Stack
	reduced [lanes.Together]lanes.Stack // on their way to being solved
	row     lanes.Row
	x, y, z []float64  // plain matrices, row by row
	denseY  *mat.Dense // y, as gonum sees it
	order   []int
	units   []float64 // of each lane's matrix
	inner   Spectrum
	group   group
}

var pools sync.Map // of *sync.Pool, by n

// borrow returns a space that is the caller's until it calls release.
func borrow(n int) *space {
	pool, ok := pools.Load(n)
	if !ok {
		pool, _ = pools.LoadOrStore(n, new(sync.Pool))
	}
	if w, ok := pool.(*sync.Pool).Get().(*space); ok {
		return w
	}
	kernel, _ := lanes.Chosen()
	s := lanes.NewSpace(kernel, n)
	w := &space{
		Space: s, pool: pool.(*sync.Pool), a: s.NewStack(), b: s.NewStack(), c: s.NewStack(), row: s.NewRow(),
		x: s.NewPlain(), y: s.NewPlain(), z: s.NewPlain(),
		order: make([]int, n), units: make([]float64, lanes.Together*s.Width),
	}
	for i := range w.reduced {
		w.reduced[i] = s.NewStack()
	}
	w.denseY = mat.NewDense(n, n, w.y)
	return w
}

func (w *space) release() { w.pool.Put(w) }

// mul sets dst = a b, mulT sets dst = aᵀ b, and mulByT sets dst = a bᵀ. dst must be neither.
func (w *space) mul(dst, a, b []float64)    { w.gemm(false, false, dst, a, b) }
func (w *space) mulT(dst, a, b []float64)   { w.gemm(true, false, dst, a, b) }
func (w *space) mulByT(dst, a, b []float64) { w.gemm(false, true, dst, a, b) }

func (w *space) gemm(transposeA, transposeB bool, dst, a, b []float64) {
	simd.Gemm(transposeA, transposeB, w.N, w.N, w.N, 1, a, w.N, b, w.N, 0, dst, w.N)
}

// sandwich sets m = t m tᵀ. It overwrites w.z.
func (w *space) sandwich(m, t []float64) {
	w.mul(w.z, t, m)
	w.mulByT(m, w.z, t)
}

// sandwichT sets m = tᵀ m t. It overwrites w.z.
func (w *space) sandwichT(m, t []float64) {
	w.mulT(w.z, t, m)
	w.mul(m, w.z, t)
}

// unpack copies both triangles of s into the plain dst, and returns it.
func (w *space) unpack(dst []float64, s *mat.SymDense) []float64 {
	if s.SymmetricDim() != w.N {
		panic(mat.ErrShape)
	}
	for i := range w.N {
		row := upperRow(s, i)
		copy(dst[i*w.N+i:], row)
		for j, v := range row {
			dst[(i+j)*w.N+i] = v
		}
	}
	return dst
}

// pack copies the upper triangle of the plain m into dst.
func (w *space) pack(dst *mat.SymDense, m []float64) {
	reuse(dst, w.N)
	for i := range w.N {
		copy(upperRow(dst, i), m[i*w.N+i:])
	}
}

// reuse makes an empty dst n × n, and insists that any other is.
func reuse(dst *mat.SymDense, n int) {
	if dst.IsEmpty() {
		dst.ReuseAsSym(n)
	} else if dst.SymmetricDim() != n {
		panic(mat.ErrShape)
	}
}

// upperRow returns row i of s from the diagonal on, which is all that gonum stores.
func upperRow(s *mat.SymDense, i int) []float64 {
	raw := s.RawSymmetric()
	return raw.Data[i*raw.Stride+i : i*raw.Stride+raw.N]
}
