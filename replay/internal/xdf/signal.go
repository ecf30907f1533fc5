package xdf

import (
	"io"
	"sort"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

const (
	knotSeconds = 2         // stamps are averaged over this long, to remove their jitter
	runBytes    = 128 << 10 // at most, from one entry of the index to the next
)

// A signal is the chosen stream: where its samples lie, and when they were taken.
type signal struct {
	*stream
	from  io.ReaderAt
	gains []float64
	total int // samples
	runs  []run
	knots []knot
	gaps  []raw.Gap

	losses sender.Losses
	placed int     // samples that the knots cover; the rest may yet turn out to follow a loss
	last   float64 // time of the latest of them
	broken bool    // damage came after it
}

// A run is samples that lie one after another, from the first one's values on.
type run struct {
	begin, end int64
	first      int
}

// A knot is the mean time of n samples from first on, with no gap among them.
type knot struct {
	first, n int
	time     float64
	afterGap bool
}

func (k knot) sample() float64 { return float64(k.first) + float64(k.n-1)/2 }

func (s *signal) frame() int64 { return int64(s.count * s.number.Width) }

// add indexes the next sample.
func (s *signal) add(stamp float64, values cursor) {
	// Within a chunk at most 9 bytes of stamp lie between samples; a chunk's header is longer.
	if n := len(s.runs); n == 0 || values.at-s.runs[n-1].end > 9 || values.at-s.runs[n-1].begin > runBytes {
		s.runs = append(s.runs, run{begin: values.at, first: s.total})
	}
	s.runs[len(s.runs)-1].end = values.at + s.frame()

	s.total++
	s.place(s.losses.Add(s.clock.correct(stamp, 1/s.rate)))
}

// interrupt notes damage, or the end of the file.
func (s *signal) interrupt() {
	s.place(s.losses.Break())
	s.broken = true
}

// place notes when the next samples were taken. A jump is a gap before the first.
func (s *signal) place(times []float64, jump float64) {
	for i, t := range times {
		gap := s.placed > 0 && (s.broken || i == 0 && jump != 0)
		if gap {
			s.gaps = append(s.gaps, raw.Gap{At: float64(s.placed) / s.rate, Length: max(t-s.last-1/s.rate, 0)})
		}
		if s.placed == 0 || gap || float64(s.knots[len(s.knots)-1].n) >= max(knotSeconds*s.rate, 16) {
			s.knots = append(s.knots, knot{first: s.placed, afterGap: gap})
		}
		k := &s.knots[len(s.knots)-1]
		k.n++
		k.time += (t - k.time) / float64(k.n)
		s.placed, s.last, s.broken = s.placed+1, t, false
	}
}

// onset returns the place among the samples of a time on the recorder's clock.
// It follows the stamps, not the nominal rate, from which real rates drift.
func (s *signal) onset(t float64) float64 {
	from := func(k knot) float64 { return k.sample() + (t-k.time)*s.rate }
	i := sort.Search(len(s.knots), func(i int) bool { return s.knots[i].time > t })
	if i == 0 || i == len(s.knots) {
		return from(s.knots[max(i-1, 0)]) / s.rate
	}
	a, b := s.knots[i-1], s.knots[i]
	switch {
	case !b.afterGap:
		return (a.sample() + (t-a.time)/(b.time-a.time)*(b.sample()-a.sample())) / s.rate
	case from(b) > float64(b.first)-0.5:
		return max(from(b), float64(b.first)) / s.rate
	}
	return min(from(a), float64(b.first-1)) / s.rate
}

// measuredRate returns the rate that the stamps show between gaps, or NaN.
func (s *signal) measuredRate() float64 {
	var samples, seconds float64
	for i, b := range s.knots[1:] {
		if a := s.knots[i]; !b.afterGap {
			samples, seconds = samples+b.sample()-a.sample(), seconds+b.time-a.time
		}
	}
	return samples / seconds
}

// Read implements raw.Reader.
func (s *signal) Read(dst [][]float64, channels []int, from int) error {
	window, width, frame := raw.Window{From: s.from}, s.number.Width, int(s.frame())
	var frames []byte
	for done := 0; len(dst) > 0 && done < len(dst[0]); {
		if from+done >= s.total {
			return raw.ErrPastEnd
		}
		r := s.runs[sort.Search(len(s.runs), func(i int) bool { return s.runs[i].first > from+done })-1]
		b, err := window.At(r.begin, r.end-r.begin)
		if err != nil {
			return err
		}
		frames = frames[:0]
		for i := r.first; len(b) >= frame && i < from+len(dst[0]); i++ {
			if i >= from+done {
				frames = append(frames, b[:frame]...)
			}
			if b = b[frame:]; len(b) > 0 {
				b = b[min(1+int(b[0]), len(b)):] // past the next stamp
			}
		}
		n := len(frames) / frame
		if n == 0 { // the file changed under us
			return raw.ErrPastEnd
		}
		for k, c := range channels {
			s.number.Decode(dst[k][done:done+n], frames[c*width:], frame, s.gains[c], 0)
		}
		done += n
	}
	return nil
}
