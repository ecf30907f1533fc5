package simd

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestDecodeInt16(t *testing.T) {
	values := []int16{0, -1, 1, math.MinInt16, math.MaxInt16, 255, 256, -256, 12345, -12345, 7}
	b, _ := binary.Append([]byte{9}, binary.LittleEndian, values)
	eachKernel(t, func(t *testing.T) {
		for n := range len(values) + 1 {
			got, want := make([]float64, len(values)), make([]float64, len(values))
			for i, v := range values[:n] {
				want[i] = float64(v)/4 + 3
			}
			if DecodeInt16(got[:n], b[1:], 0.25, 3); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}

func TestRescaleStopsAtTheFirstValueOverTheLimit(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		for stop := range 12 {
			for _, bad := range []float64{math.NaN(), math.Inf(-1), -10} {
				x := normal[float64](rand.New(rand.NewPCG(1, 1)), 12)
				x[stop] = bad
				want := slices.Clone(x)
				for i := range stop {
					want[i] = (x[i] - 2) * 3
				}
				if got := Rescale(x[:11], 2, 3, 100); got != stop || slices.Compare(x, want) != 0 {
					t.Fatalf("with %v at %d: stopped at %d, and left %v", bad, stop, got, x)
				}
			}
		}
	})
}

func TestChangesStopsAtTheFirstRepeat(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		for repeat := range 20 {
			x := normal[float64](rand.New(rand.NewPCG(1, 1)), 23)
			x[repeat+1] = x[repeat]
			if repeat > 4 {
				x[2], x[3] = math.NaN(), math.NaN() // which differ
			}
			for n := range len(x) {
				if got, want := Changes(x[:n]), min(repeat, max(n-1, 0)); got != want {
					t.Fatalf("%d values that repeat after %d: got %d", n, repeat, got)
				}
			}
		}
	})
}

func TestRange(t *testing.T) {
	eachKernel(t, func(t *testing.T) {
		for n := 1; n < 15; n++ {
			for at := range n {
				for _, odd := range []float64{9, -9, math.NaN()} {
					x := normal[float64](rand.New(rand.NewPCG(1, 1)), n)
					x[at] = odd
					if got, want := Range(x), slices.Max(x)-slices.Min(x); cmp.Compare(got, want) != 0 {
						t.Fatalf("the range of %v is %v", x, got)
					}
				}
			}
		}
	})
}
