package lanes

import (
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"sync"
)

//go:generate go run ./gen -out kernels_amd64.s -stubs kernels_amd64.go -pkg lanes

// Kernel is the set of routines for one instruction set. They check no bounds:
// Space gives them only memory that it has sized. Strides count float64s.
type Kernel struct {
	Name  string
	Width int // lanes in a vector

	product, sharedProduct func(c, a, b []float64, n, stride, aRow, aStep, bStep, bColumn, form int)
	scaleRows              func(dst, a, factors []float64, n, stride int)
	tridiagonalise         func(a, d, e, work []float64, n, stride int)
	standardise            func(unitD, unitE, moments, d, e []float64, n int)
	eigenvalues            func(values, d, e, work []float64, n, matrices int)
	gaps                   func(dst, values []float64, n int)
	eigenvectors           func(z, scales, residuals, values, d, e, work []float64, n, stride int)
	backTransform          func(z, a, scales, stretch, work []float64, n, stride int)
	logarithm              func(logs, roots, values []float64, n int)
	logSlopes              func(dst, h, weight, logs, roots, values []float64, n, stride int, add bool)
}

// Supported returns the kernels that this processor can run, fastest first.
func Supported() []*Kernel { return append(vectorKernels(), &portable) }

// Chosen returns the kernel to use: the one that OSPDIM_KERNEL names, or else
// the fastest. If that cannot be used it returns the next best, and the reason.
var Chosen = sync.OnceValues(func() (*Kernel, error) { return choose(Supported(), os.Getenv("OSPDIM_KERNEL")) })

func choose(kernels []*Kernel, wanted string) (_ *Kernel, err error) {
	if wanted != "" {
		var names []string
		for i, k := range kernels {
			if names = append(names, k.Name); k.Name == wanted {
				return choose(kernels[i:], "")
			}
		}
		err = fmt.Errorf("OSPDIM_KERNEL=%q is ignored: this processor runs %s", wanted, strings.Join(names, ", "))
	}
	for _, k := range kernels {
		if k == &portable || agrees(k) {
			return k, err
		}
		err = fmt.Errorf("the %s kernel fails its self-test on this processor, so a slower one is used", k.Name)
	}
	return &portable, err
}

// agrees reports whether k computes what the portable kernel does, in every
// lane, and on the fast route: the slow one would hide a fault.
func agrees(k *Kernel) bool {
	got, slow := exercise(k, 0)
	for l := range k.Width {
		want, _ := exercise(&portable, l)
		tolerance := 1e-10 * max(slices.Max(want), -slices.Min(want)) // a compiler may fuse the portable kernel's arithmetic
		for i, w := range want {
			if !(math.Abs(got[i*k.Width+l]-w) < tolerance) {
				return false
			}
		}
	}
	return slow == 0
}

// exercise puts fixed matrices, numbered from first, through every routine. The
// result does not depend on the order or the signs of the eigenvectors.
func exercise(k *Kernel, first int) (result []float64, slow int) {
	const n = 7
	s := NewSpace(k, n)
	a, b, v, h := s.NewStack(), s.NewStack(), s.NewStack(), s.NewStack()
	values, logs, roots := s.NewRow(), s.NewRow(), s.NewRow()
	shared, weight := s.NewPlain(), make([]float64, k.Width)
	for i := range n {
		shared[i*n+i], shared[i*n+n-1-i] = 2, 1
		for l := range k.Width {
			weight[l] = 1 / float64(2+first+l)
			a[s.At(i, i)+l] = 2
			for j := range i {
				a[s.At(i, j)+l] = math.Sin(float64((first+l+1)*(i*i+j))) / 2
			}
		}
	}
	s.MulShared(b, shared, a, Triangular)
	s.Mul(a, b, b, Lower|TransposeB)
	s.Mul(h, b, b, Lower|TransposeA)
	s.Reduce(0, h)
	s.Reduce(1, a)
	s.FindValues(2)
	slow = s.Finish(0, values, v, h, nil, k.Width)
	for i := range roots {
		roots[i] = 1 + float64(i/k.Width)/n
	}
	slow += s.Finish(1, values, b, a, roots, k.Width)
	s.Log(logs, roots, values)
	s.ScaleRows(v, b, logs)
	s.MulShared(b, shared, v, TransposeB)
	s.Mul(h, v, b, Lower)
	s.LogSlopes(a, h, weight, logs, roots, values, false)
	s.LogSlopes(a, h, weight, logs, roots, values, true)
	s.Mul(b, v, a, TransposeA)
	s.Mul(h, b, v, 0)
	s.Mul(h, b, v, Add)
	for i := range n {
		result = append(result, h[s.At(i, 0):s.At(i, n)]...)
	}
	return result, slow
}
