package simd

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachKernel runs a test on the portable twins, and on the vector kernels if
// this processor has them.
func eachKernel(t *testing.T, test func(t *testing.T)) {
	if vectorised {
		t.Run("vector", test)
		vectorised = false
		defer func() { vectorised = true }()
	}
	t.Run("portable", test)
}

func normal[T Float](rng *rand.Rand, n int) []T {
	x := make([]T, n)
	for i := range x {
		x[i] = T(rng.NormFloat64())
	}
	return x
}

func TestGemmAgainstItsDefinition(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		testGemm[float32](t, 1e-3)
		testGemm[float64](t, 1e-11)
	})
}

func testGemm[T Float](t *testing.T, tolerance float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	// A leading dimension may be anything from 1, where rows overlap, to padded.
	operand := func(transposed bool, rows, cols int) ([]T, int, func(i, j int) float64) {
		if transposed {
			rows, cols = cols, rows
		}
		ld := 1 + rng.IntN(cols+3)
		x := normal[T](rng, max(0, (rows-1)*ld+cols))
		return x, ld, func(i, j int) float64 {
			if transposed {
				i, j = j, i
			}
			return float64(x[i*ld+j])
		}
	}
	for round := range 1500 {
		m, n, k := 1+rng.IntN(10), 1+rng.IntN(60), rng.IntN(20)
		if round%30 == 0 {
			k = rng.IntN(1500)
		}
		transA, transB := rng.IntN(2) == 0, rng.IntN(2) == 0
		alpha, beta := T(rng.NormFloat64()), []T{0, 1, 2, -0.5}[rng.IntN(4)]
		a, lda, atA := operand(transA, m, k)
		b, ldb, atB := operand(transB, k, n)
		ldc := n + rng.IntN(3)
		c := normal[T](rng, (m+4)*ldc)
		want := slices.Clone(c)
		for i := range m {
			for j := range n {
				sum := 0.0
				for p := range k {
					sum += atA(i, p) * atB(p, j)
				}
				want[i*ldc+j] = alpha*T(sum) + beta*c[i*ldc+j]
				if beta == 0 {
					c[i*ldc+j] = T(math.NaN())
				}
			}
		}
		Gemm(transA, transB, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc)
		near(t, fmt.Sprintf("%T %d×%d×%d, transposes %v %v, beta %v", alpha, m, n, k, transA, transB, beta), c, want, tolerance)
	}
}

func near[T Float](t *testing.T, name string, got, want []T, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(float64(got[i]-want[i])) <= tolerance) {
			t.Fatalf("%s: value %d is %v, want %v", name, i, got[i], want[i])
		}
	}
}

func TestDotAndAxpy(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		testDotAndAxpy[float32](t, 1e-4)
		testDotAndAxpy[float64](t, 1e-12)
	})
}

func testDotAndAxpy[T Float](t *testing.T, tolerance float64) {
	rng := rand.New(rand.NewPCG(3, 4))
	for n := range 100 {
		x, y := normal[T](rng, n+9)[:n], normal[T](rng, n+9)
		sum, want := 0.0, slices.Clone(y)
		for i, v := range x {
			sum += float64(v) * float64(y[i])
			want[i] += 0.3 * v
		}
		near(t, fmt.Sprint("Dot of ", n), []T{Dot(x, y)}, []T{T(sum)}, tolerance)
		Axpy(0.3, x, y)
		near(t, fmt.Sprint("Axpy of ", n), y, want, tolerance)
	}
}

func TestGemmRefusesAShortSlice(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	x := make([]float32, 16)
	Gemm(false, false, 4, 4, 4, 1, x, 4, x[:15], 4, 0, x, 4)
}

func TestNothingAllocates(t *testing.T) {
	if n := testing.AllocsPerRun(5, func() {
		var a, c [64]float64
		Gemm(false, true, 8, 8, 8, 1, a[:], 8, a[:], 8, 0, c[:], 8)
		Gemm(true, false, 8, 8, 8, 1, a[:], 8, a[:], 8, 0, c[:], 8)
		Axpy(Dot(a[:], c[:]), a[:], c[:])
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkGemm(b *testing.B) {
	const m, n, k = 40, 744, 552
	rng := rand.New(rand.NewPCG(5, 6))
	x, y, z := normal[float32](rng, m*k), normal[float32](rng, k*n), make([]float32, m*n)
	for transB, ldb := range map[bool]int{false: n, true: k} {
		b.Run(fmt.Sprint("transB=", transB), func(b *testing.B) {
			for b.Loop() {
				Gemm(false, transB, m, n, k, 1, x, k, y, ldb, 0, z, n)
			}
			b.ReportMetric(2*m*n*k*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	}
}
