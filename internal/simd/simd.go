// Package simd holds the vector arithmetic behind filtering and training.
//
// Matrices are row-major slices with a leading dimension. Nothing here allocates
// or starts a goroutine, and a result depends only on the operands' values and
// shapes. Each AVX2 kernel is written by the program in gen and has a portable
// twin, which differs from it by rounding alone. The twins run on other
// processors, and when OSPDIM_KERNEL=portable is set.
package simd

import "unsafe"

//go:generate go run ./gen -out kernels_amd64.s -stubs kernels_amd64.go -pkg simd

// Float is either precision.
type Float interface{ float32 | float64 }

func single[T Float]() bool { return unsafe.Sizeof(T(0)) == 4 }

// Dot returns Σ xᵢyᵢ over the length of x.
func Dot[T Float](x, y []T) T {
	y = y[:len(x):len(y)]
	if vectorised && len(x) > 0 {
		return dotVector(x, y)
	}
	return dotPortable(x, y)
}

// Axpy adds alpha·x to the first len(x) values of y.
func Axpy[T Float](alpha T, x, y []T) {
	y = y[:len(x):len(y)]
	if vectorised && len(x) > 0 {
		axpyVector(alpha, x, y)
		return
	}
	axpyPortable(alpha, x, y)
}

// Gemm sets the m × n matrix C to alpha·op(A)·op(B) + beta·C, where op(A) is
// m × k, op(B) is k × n, and op transposes if asked to. With beta = 0, C is not read.
//
// The rows of A or B may overlap (a leading dimension below the row length),
// which makes a convolution a product without copying the signal. Transposing
// both operands is not vectorised.
func Gemm[T Float](transA, transB bool, m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int) {
	if m == 0 || n == 0 {
		return
	}
	if m < 0 || n < 0 || k < 0 || !holds(len(c), false, m, n, ldc) || (m > 1 && ldc < n) ||
		(k > 0 && (!holds(len(a), transA, m, k, lda) || !holds(len(b), transB, k, n, ldb))) {
		panic("simd: a matrix does not fit its slice")
	}
	aRow, aStep := lda, 1
	if transA {
		aRow, aStep = 1, lda
	}
	switch {
	case !vectorised || k == 0 || (transA && transB):
		gemmPortable(transB, m, n, k, alpha, a, aRow, aStep, b, ldb, beta, c, ldc)
	case transB:
		gemmByDots(m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
	default:
		gemmByPanels(m, n, k, alpha, a, aRow, aStep, b, ldb, beta, c, ldc)
	}
}

func holds(length int, transposed bool, rows, cols, ld int) bool {
	if transposed {
		rows, cols = cols, rows
	}
	return ld >= 0 && (rows-1)*ld+cols <= length
}
