package dsp

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestBandPassMatchesSciPy(t *testing.T) {
	// sosfilt(butter(4, band, "bandpass", fs=rate, output="sos"), impulse)[[0, 1, 7, 40, 300]]
	for _, c := range []struct {
		rate, low, high float64
		want            []float64
	}{
		{256, 4, 36, []float64{0.010209480791203, 0.058167187894404, -0.22769652279292, 0.0020867426780147, 1.9498884944074e-06}},
		{160, 8, 30, []float64{0.013977425590721, 0.065202400722465, 0.035817782697023, -0.0067440292607072, -1.281787928849e-11}},
		{250, 0.5, 100, []float64{0.42535862666593, 0.68040492583499, 0.018292964337713, -0.015368831758066, 0.00040120394794515}},
		{1000, 10, 12, []float64{1.533245520602e-09, 1.2186692210658e-08, 1.3275025297544e-06, -7.8191492074494e-07, -0.00068584026071377}},
	} {
		x := make([]float64, 301)
		x[0] = 1
		f := NewBandPass(c.rate, c.low, c.high)
		f.Apply(x[:5]) // the state carries over
		f.Apply(x[5:])
		for i, at := range []int{0, 1, 7, 40, 300} {
			if math.Abs(x[at]-c.want[i]) > 1e-12 {
				t.Errorf("%g-%g Hz at %g Hz: response %d is %g, want %g", c.low, c.high, c.rate, at, x[at], c.want[i])
			}
		}
	}
}

func tone(hz, rate float64, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = math.Sin(2*math.Pi*hz*float64(i)/rate + 1)
	}
	return x
}

func TestResamplerKeepsTonesInPlace(t *testing.T) {
	for _, rate := range []float64{100, 128, 160, 250, 256, 487.5, 512, 1000, 1000.012, 199.98765, 5000} {
		for _, hz := range []float64{0, 4, 36} {
			got, want := make([]float64, 512), tone(hz, 256, 768)[256:]
			NewResampler(rate, 256).Apply(got, 256, tone(hz, rate, int(4*rate)), 0)
			for i := range got {
				if math.Abs(got[i]-want[i]) > 2e-3 {
					t.Fatalf("%g Hz from %g Hz: sample %d is %g, want %g", hz, rate, i, got[i], want[i])
				}
			}
		}
	}
}

// An electrode's offset may be ten thousand times the signal.
func TestResamplerLeavesAnOffsetLevel(t *testing.T) {
	out := make([]float64, 64)
	NewResampler(160, 256).Apply(out, 0, []float64{1e5}, 0)
	for k, v := range out {
		if math.Abs(v-1e5) > 1e-8 {
			t.Fatalf("sample %d is %v", k, v)
		}
	}
}

func TestResamplerStopsAliases(t *testing.T) {
	got := make([]float64, 512)
	NewResampler(1000, 256).Apply(got, 256, tone(246, 1000, 4000), 0) // would fold to 10 Hz
	if peak := slices.Max(got); peak > 3e-4 {
		t.Errorf("an alias of %g remains", peak)
	}
}

func TestChunksNeedOnlyWhatNeedsSays(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, rate := range []float64{160, 256, 487.5, 1000.012} {
		r, x := NewResampler(rate, 256), tone(11, rate, int(5*rate))
		whole := make([]float64, 1024)
		r.Apply(whole, 0, x, 0)
		for from := 64; from < 960; {
			chunk := make([]float64, 1+random.IntN(40))
			lo, hi := r.Needs(from, from+len(chunk))
			r.Apply(chunk, from, x[lo:hi], lo)
			if !floats.EqualApprox(chunk, whole[from:from+len(chunk)], 1e-14) {
				t.Fatalf("%g Hz: the chunk at %d differs", rate, from)
			}
			if k := r.First(lo); r.Before(k) < lo || r.Before(k-1) >= lo {
				t.Fatalf("%g Hz: output %d is not the first after input %d", rate, k, lo)
			}
			from += len(chunk)
		}
	}
}

func BenchmarkResampler(b *testing.B) {
	for _, rate := range []float64{160, 250, 512, 1000, 1000.012} {
		b.Run(fmt.Sprint(rate), func(b *testing.B) {
			r, x, dst := NewResampler(rate, 256), tone(11, rate, int(11*rate)), make([]float64, 2304)
			for b.Loop() {
				r.Apply(dst, 77, x, 0)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(dst)), "ns/output")
		})
	}
}

func TestSignalsFilteredTogetherEqualEachAlone(t *testing.T) {
	var got, want [][]float64
	for i, n := range []int{50, 50, 50, 50, 50, 50, 7, 0, 0, 1, 50, 50, 50} {
		got, want = append(got, tone(float64(5+i), 256, n)), append(want, tone(float64(5+i), 256, n))
		alone := NewBandPass(256, 4, 36)
		alone.Apply(want[i])
	}
	f := NewBandPass(256, 4, 36)
	f.ApplyToEach(got)
	for i := range got {
		if !floats.EqualApprox(got[i], want[i], 1e-13) {
			t.Errorf("signal %d is %v, want %v", i, got[i], want[i])
		}
	}
}
