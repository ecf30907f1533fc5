package simd

import (
	"os"
	"unsafe"

	"golang.org/x/sys/cpu"
)

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasFMA && os.Getenv("OSPDIM_KERNEL") != "portable"

func as32[T Float](p *T) *float32 { return (*float32)(unsafe.Pointer(p)) }
func as64[T Float](p *T) *float64 { return (*float64)(unsafe.Pointer(p)) }

func dotVector[T Float](x, y []T) T {
	if single[T]() {
		return T(dot32(as32(&x[0]), as32(&y[0]), len(x)))
	}
	return T(dot64(as64(&x[0]), as64(&y[0]), len(x)))
}

func axpyVector[T Float](alpha T, x, y []T) {
	if single[T]() {
		axpy32(float32(alpha), as32(&x[0]), as32(&y[0]), len(x))
	} else {
		axpy64(float64(alpha), as64(&x[0]), as64(&y[0]), len(x))
	}
}

// gemmByPanels multiplies by an untransposed B, in panels of up to three vectors'
// width and few enough rows to stay in the first-level cache.
func gemmByPanels[T Float](m, n, k int, alpha T, a []T, aRow, aStep int, b []T, ldb int, beta T, c []T, ldc int) {
	const depth = 192
	lanes := 32 / int(unsafe.Sizeof(alpha))
	for p := 0; p < k; p += depth {
		for j := 0; j < n; {
			var cols int
			switch vectors := (n - j) / lanes; vectors {
			case 0:
				cols = n - j
			case 4: // a panel of one vector runs at half speed
				cols = 2 * lanes
			default:
				cols = min(vectors, 3) * lanes
			}
			a, b, c, k := &a[p*aStep], &b[p*ldb+j], &c[j], min(depth, k-p)
			if single[T]() {
				panel32(m, cols, k, float32(alpha), as32(a), aRow, aStep, as32(b), ldb, float32(beta), as32(c), ldc)
			} else {
				panel64(m, cols, k, float64(alpha), as64(a), aRow, aStep, as64(b), ldb, float64(beta), as64(c), ldc)
			}
			j += cols
		}
		beta = 1
	}
}

// gemmByDots multiplies by a transposed B, four of its rows at a time.
func gemmByDots[T Float](m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int) {
	depth := 4096 / int(unsafe.Sizeof(alpha))
	for p := 0; p < k; p += depth {
		for j := 0; j < n; j += 4 {
			a, b, c, cols, k := &a[p], &b[j*ldb+p], &c[j], min(4, n-j), min(depth, k-p)
			if single[T]() {
				dots32(m, cols, k, float32(alpha), as32(a), lda, as32(b), ldb, float32(beta), as32(c), ldc)
			} else {
				dots64(m, cols, k, float64(alpha), as64(a), lda, as64(b), ldb, float64(beta), as64(c), ldc)
			}
		}
		beta = 1
	}
}

// whole returns how many of n values the float32 kernels can take.
func whole[T Float](n int) int {
	if !vectorised || !single[T]() {
		return 0
	}
	return n &^ 7
}

// elementwise does op on as many whole vectors as it can, and returns the number
// of values done.
func elementwise[T Float](op operation, dst, x, y []T) int {
	n := whole[T](len(dst))
	if n == 0 {
		return 0
	}
	_, _ = x[n-1], y[n-1]
	switch dst, x, y := as32(&dst[0]), as32(&x[0]), as32(&y[0]); op {
	case opMul:
		mul32(dst, x, y, n)
	case opMulAdd:
		mulAdd32(dst, x, y, n)
	case opMax:
		max32(dst, x, y, n)
	case opExpBelow:
		expBelow32(dst, x, y, n)
	case opELU:
		elu32(dst, x, y, n)
	case opGELU:
		gelu32(dst, x, y, n)
	}
	return n
}

func affine[T Float](dst, x []T, gain, offset T) int {
	n := whole[T](len(dst))
	if n > 0 {
		_ = x[n-1]
		affine32(as32(&dst[0]), as32(&x[0]), n, float32(gain), float32(offset))
	}
	return n
}

func dropout[T Float](dst, x []T, factor T, limit int32, key uint32) int {
	n := whole[T](len(dst))
	if n > 0 {
		_ = x[n-1]
		dropout32(as32(&dst[0]), as32(&x[0]), n, float32(factor), limit, key)
	}
	return n
}

func decode(dst []float64, b []byte, gain, bias float64) int {
	n := len(dst) &^ 3
	if !vectorised || n == 0 {
		return 0
	}
	decode64(&dst[0], &b[0], n, gain, bias)
	return n
}

func rescale(x []float64, offset, scale, limit float64) int {
	if !vectorised || len(x) == 0 {
		return 0
	}
	return rescale64(&x[0], len(x), offset, scale, limit)
}

func changes(x []float64) int {
	if !vectorised || len(x) == 0 {
		return 0
	}
	return changes64(&x[0], len(x)-1)
}

func extremes(x []float64) (lo, hi [4]float64) {
	extremes64(&x[0], len(x), &lo, &hi)
	return lo, hi
}

func sections(x [4][]float64, coefficients *[9][4]float64) {
	sections64(&x[0][0], &x[1][0], &x[2][0], &x[3][0], len(x[0]), coefficients)
}
