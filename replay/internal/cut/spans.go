package cut

import (
	"slices"
	"sort"
)

// A Span is a stretch of time in seconds, and what its marker calls it.
type Span struct {
	From, To float64
	Label    string
}

// Spans are in order of time, and do not overlap.
type Spans []Span

// Add returns the spans with one more, merged with those that it overlaps.
func (s Spans) Add(span Span) Spans {
	first := s.after(span.From)
	last := first
	for ; last < len(s) && s[last].From <= span.To; last++ {
		span = Span{min(span.From, s[last].From), max(span.To, s[last].To), s[first].Label}
	}
	return slices.Replace(s, first, last, span)
}

// Since returns the spans without those that end before a time.
func (s Spans) Since(at float64) Spans { return slices.Delete(s, 0, s.after(at)) }

// after returns the place of the first span that does not end before a time.
func (s Spans) after(at float64) int {
	return sort.Search(len(s), func(i int) bool { return s[i].To >= at })
}

// within returns the first span that reaches into the time between from and to,
// or nil. As in MNE, one that only touches either end does not.
func (s Spans) within(from, to float64) *Span {
	const slack = 1e-6
	if i := s.after(from + slack); i < len(s) && s[i].From < to-slack {
		return &s[i]
	}
	return nil
}
