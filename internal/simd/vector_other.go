//go:build !amd64

package simd

var vectorised = false

const noKernels = "simd: no vector kernels for this processor"

func dotVector[T Float](_, _ []T) T     { panic(noKernels) }
func axpyVector[T Float](_ T, _, _ []T) { panic(noKernels) }

func gemmByPanels[T Float](_, _, _ int, _ T, _ []T, _, _ int, _ []T, _ int, _ T, _ []T, _ int) {
	panic(noKernels)
}

func gemmByDots[T Float](_, _, _ int, _ T, _ []T, _ int, _ []T, _ int, _ T, _ []T, _ int) {
	panic(noKernels)
}

func elementwise[T Float](_ operation, _, _, _ []T) int     { return 0 }
func affine[T Float](_, _ []T, _, _ T) int                  { return 0 }
func dropout[T Float](_, _ []T, _ T, _ int32, _ uint32) int { return 0 }

func decode(_ []float64, _ []byte, _, _ float64) int { return 0 }
func rescale(_ []float64, _, _, _ float64) int       { return 0 }
func changes(_ []float64) int                        { return 0 }
func extremes(_ []float64) (lo, hi [4]float64)       { panic(noKernels) }
func sections(_ [4][]float64, _ *[9][4]float64)      { panic(noKernels) }
