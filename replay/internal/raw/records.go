package raw

import (
	"fmt"
	"io"
	"math"
	"sync"
)

// A Column says where one channel lies in Records. Its sample i is at byte
//
//	Offset + (i / Run) × Records.Size + (i mod Run) × Step.
type Column struct {
	Number
	Offset, Step int64
	Run          int     // samples per record; 0 if there are no records
	Gain, Bias   float64 // µV = Gain × stored + Bias
}

// Records reads every binary layout: interleaved, channel after channel, or in
// records. Of the rest it reads only what lies close between the chosen channels.
type Records struct {
	From    io.ReaderAt
	Size    int64 // bytes from one record to the next
	Columns []Column
}

// Grid returns the layout of a matrix of equal numbers that begins at start,
// with its channels and samples the given numbers of elements apart.
func Grid(from io.ReaderAt, start int64, t Number, channels, channelStep, sampleStep int) *Records {
	r := &Records{From: from, Columns: make([]Column, channels)}
	for c := range r.Columns {
		r.Columns[c] = Column{Number: t, Offset: start + int64(c*channelStep*t.Width), Step: int64(sampleStep * t.Width), Gain: 1}
	}
	return r
}

const (
	blockBytes = 256 << 10 // decoded at once, so that it stays in the cache
	callBytes  = 4 << 10   // cost about as much to copy as one more system call
)

var windows = sync.Pool{New: func() any { return new(Window) }}

// Read implements Reader.
func (r *Records) Read(dst [][]float64, channels []int, from int) error {
	if len(channels) == 0 {
		return nil
	}
	w := windows.Get().(*Window)
	defer windows.Put(w)
	*w = Window{From: r.From, held: w.held[:0]}

	first, total := r.Columns[channels[0]], len(dst[0])
	for _, c := range channels {
		if r.Columns[c].Run != first.Run {
			return fmt.Errorf("channels %d and %d differ in rate", channels[0]+1, c+1)
		}
	}
	for done := 0; done < total; {
		at := from + done
		n := min(total-done, int(blockBytes/first.Step)+1)
		if first.Run > 0 {
			n = min(n, first.Run-at%first.Run)
		}
		low, high, needed := int64(math.MaxInt64), int64(0), int64(0)
		for _, c := range channels {
			offset, size := r.span(c, at, n)
			low, high, needed = min(low, offset), max(high, offset+size), needed+size+callBytes
		}
		if w.Ahead = 0; high-low <= min(needed, 8*blockBytes) {
			if first.Run > 0 && r.Size < 4*callBytes { // several small records in one call
				w.Ahead = min(int64((total-done)/first.Run+1)*r.Size, blockBytes)
			}
			if _, err := w.At(low, high-low); err != nil {
				return err
			}
		}
		for k, c := range channels {
			b, err := w.At(r.span(c, at, n))
			if err != nil {
				return err
			}
			column := &r.Columns[c]
			column.Decode(dst[k][done:done+n], b, int(column.Step), column.Gain, column.Bias)
		}
		done += n
	}
	return nil
}

// span returns the bytes that hold n samples within one record.
func (r *Records) span(channel, at, n int) (offset, size int64) {
	c := &r.Columns[channel]
	if offset = c.Offset; c.Run > 0 {
		offset, at = offset+int64(at/c.Run)*r.Size, at%c.Run
	}
	return offset + int64(at)*c.Step, int64(n-1)*c.Step + int64(c.Width)
}

// Calibrate maps the digital range onto the physical one, given in unit. If
// that cannot be done it reports false, and every sample is missing.
func (c *Column) Calibrate(unit string, physMin, physMax, digMin, digMax float64) bool {
	factor, _ := Microvolts(unit)
	c.Gain = factor * (physMax - physMin) / (digMax - digMin)
	c.Bias = factor*physMin - c.Gain*digMin
	if math.IsNaN(c.Gain+c.Bias) || math.IsInf(c.Gain+c.Bias, 0) {
		c.Gain = math.NaN()
	}
	return !math.IsNaN(c.Gain)
}

// Limits returns what the lowest and highest stored values are read as, or zeros.
func (c *Column) Limits(low, high float64) [2]float64 {
	a, b := low*c.Gain+c.Bias, high*c.Gain+c.Bias
	if !(low < high && Present(a) && Present(b)) {
		return [2]float64{}
	}
	return [2]float64{min(a, b), max(a, b)}
}

// FullScale returns the Limits of a column of integers that may use their whole range.
func (c *Column) FullScale() [2]float64 {
	half := math.Ldexp(1, 8*c.Width-1)
	switch c.Kind {
	case 'i':
		return c.Limits(-half, half-1)
	case 'u':
		return c.Limits(0, 2*half-1)
	}
	return [2]float64{}
}

// WholeRecords returns how many records of size bytes to read from the
// available ones, when the header states so many (negative: it does not know).
func (r *Recording) WholeRecords(stated, size, available int64) int {
	whole := available / size
	switch {
	case stated < 0 || stated == 0 && whole > 0:
		r.Warnf("the header does not give the length; using the %d whole records in the file", whole)
	case stated > whole:
		r.Warnf("the file is cut short: %d of %d records are whole, and only those are used", whole, stated)
	default:
		return int(stated)
	}
	return int(whole)
}
