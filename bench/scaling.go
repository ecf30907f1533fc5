package main

import (
	"fmt"
	"runtime"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/textbook"
	"github.com/ospdim/ospdim/model"
)

func init() {
	comparisons["size"] = comparison{"a trial, and one eigendecomposition, beside plain gonum as D grows (slow)", bySize, true}
	comparisons["work"] = comparison{"the cost of a trial as N and K grow (slow)", byWork, true}
	comparisons["methods"] = comparison{about: "a trial of each online method, with the 22-channel built-in model", run: byMethod}
	comparisons["endurance"] = comparison{"time and memory over 100,000 trials (slow)", endurance, true}
}

func simulatedStream(n int) stream {
	features, weight := textbook.Stream(n, 2, 600, 1)
	return stream{features, model.Model{HeadWeight: weight, HeadBias: []float64{0, 0.1}}}
}

// slowdown returns the median, over alternating rounds, of a's time and of its ratio to b's.
func slowdown(count int, a, b func()) (seconds, ratio float64) {
	times, ratios := make([]float64, *rounds), make([]float64, *rounds)
	for r := range times {
		times[r] = timed(count, a)
		ratios[r] = times[r] / timed(count, b)
	}
	return median(times), median(ratios)
}

func bySize() error {
	kernel, err := geometry.Kernel()
	fmt.Printf("  %s\n     D  ms/trial  × gonum  µs/eigendecomposition  × gonum\n", kernel)
	for _, n := range []int{2, 3, 5, 8, 13, 20, 22, 33, 48, 64} {
		s, count := simulatedStream(n), 1+1000/(n*n)
		seconds, ratio := slowdown(count, s.ospdim(adapt.Defaults()), s.gonum(adapt.Defaults()))
		var ours geometry.Spectrum
		var theirs mat.EigenSym
		one, oneRatio := slowdown(20*count, s.warmed(0, ours.Factorize), s.warmed(0, func(c *mat.SymDense) { theirs.Factorize(c, true) }))
		fmt.Printf("  %4d %9.3f %8.1f %22.1f %8.1f\n", n, 1e3*seconds, 1/ratio, 1e6*one, 1/oneRatio)
	}
	return err
}

func byWork() error {
	s, settings := simulatedStream(20), adapt.Defaults()
	usual, usualWork := s.ospdim(settings), float64(settings.Buffer*settings.Steps)
	fmt.Println("     N    K  ms/trial  cost of a matrix in a step, as a multiple of the default's")
	for _, work := range [][2]int{{8, 5}, {32, 5}, {128, 5}, {512, 5}, {32, 1}, {32, 20}, {32, 50}} {
		settings.Buffer, settings.Steps = work[0], work[1]
		seconds, ratio := slowdown(10, s.ospdim(settings), usual)
		fmt.Printf("  %4d %4d %9.3f %5.2f\n", work[0], work[1], 1e3*seconds, ratio*usualWork/float64(work[0]*work[1]))
	}
	return nil
}

func byMethod() error {
	m, err := assets.Named("eegmmidb-22")
	if err != nil {
		return err
	}
	s := stream{simulatedStream(m.Dim()).features, *m}
	usual := s.ospdim(adapt.Defaults())
	for _, method := range []string{"anchored", "rct"} {
		seconds, ratio := slowdown(200, s.adapted(method, adapt.Defaults()), usual)
		fmt.Printf("  %-18s %9.3f ms/trial %6.2f× ospdim's time\n", method, 1e3*seconds, ratio)
	}
	return nil
}

// endurance compares an ageing adapter with a new one, which cancels the machine's own drift.
func endurance() error {
	s := simulatedStream(20)
	old := s.ospdim(adapt.Defaults())
	fmt.Println("   trials  ms/trial  × a new adapter's  heap kB  allocations/trial")
	for played := 10_000; played <= 100_000; played += 10_000 {
		seconds, ratio := slowdown(50, old, s.ospdim(adapt.Defaults()))
		var before, after runtime.MemStats
		runtime.GC()
		old() // the collector has just taken back the pooled scratch
		runtime.ReadMemStats(&before)
		timed(10_000, old)
		runtime.ReadMemStats(&after)
		fmt.Printf("  %7d %9.3f %18.2f %8d %18.4f\n", played, 1e3*seconds, ratio, after.HeapAlloc/1000, float64(after.Mallocs-before.Mallocs)/10_000)
	}
	return nil
}
