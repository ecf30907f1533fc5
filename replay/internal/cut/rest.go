package cut

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// RestSeconds is the longest rest that is cut before a cue.
	RestSeconds = 2
	// SameMoment is how close, in seconds, two markers of one cue lie.
	SameMoment = 0.1

	leastRestSeconds = 1
	usualTask        = 4    // s, where a cue does not say how long its task lasts
	taskFades        = 0.25 // s that a person, and the filter, take to stop
	mostOthers       = 64   // markers kept between two cues
)

// Tasks follows the markers of a file or stream in order, to tell when the
// previous trial's task was over. It never needs a later marker.
type Tasks struct {
	window   float64 // s from a cue to the end of its trial
	cue      float64 // the latest
	shortest float64 // s between two cues so far
	before   float64 // when the task before the latest cue ended
	end      float64 // when the latest task ends
	others   []Span  // since the latest cue
}

// NewTasks returns the state before the first marker.
func NewTasks(p Preprocessing) *Tasks {
	never := math.Inf(-1)
	return &Tasks{window: p.To, cue: never, shortest: math.Inf(1), before: never, end: never}
}

// task returns the time from a marker until its task has faded. A duration that
// ends within the trial is only that of the cue on the screen.
func (t *Tasks) task(onset, duration float64) Span {
	if !(duration > 0 && duration >= t.window) {
		duration = max(t.window, usualTask)
	}
	return Span{From: onset, To: onset + duration + taskFades}
}

// Other notes a marker of unknown meaning. It is taken for the cue of an ignored
// class if a whole trial fits on each side of it; a fixation cross does not pass.
func (t *Tasks) Other(onset, duration float64) {
	if len(t.others) == mostOthers {
		t.others = slices.Delete(t.others, 0, 1)
	}
	t.others = append(t.others, t.task(onset, duration))
}

// Cue notes a cue of any class, played or not, and returns the earliest time at
// which its rest may begin. duration is 0 if it is not known.
func (t *Tasks) Cue(onset, duration float64) (restFrom float64) {
	if math.Abs(onset-t.cue) >= SameMoment {
		trial := max(0.8*t.shortest, t.window)
		for _, o := range t.others {
			if o.From-t.cue >= trial && onset-o.From >= trial {
				t.end = max(t.end, o.To)
			}
		}
		if onset-t.cue >= t.window {
			t.shortest = min(t.shortest, onset-t.cue)
		}
		t.cue, t.before, t.others = onset, t.end, t.others[:0]
	}
	t.end = max(t.end, t.task(onset, duration).To)
	return t.before
}

// restStart returns the first output sample of a cue's rest, and whether the rest is long enough.
func (t *Track) restStart(segment int, c Cue) (first int, ok bool) {
	begin, _ := t.Bounds(segment)
	cue := t.Samples(c.Onset)
	first = max(cue-t.Samples(RestSeconds), int(math.Ceil(min(max(begin, c.RestFrom), c.Onset)*t.Rate-1e-6)))
	return first, cue-first >= t.Samples(leastRestSeconds)
}

// StoredRest returns the rest that a track holds by itself, already filtered and
// after any missing samples. It is nil if it is too short or would be rejected.
func (t *Track) StoredRest() (*mat.Dense, error) {
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	to := t.Samples(t.Length)
	rows, err := t.run(w, 0, 0, to)
	if err != nil {
		return nil, err
	}
	from := slices.IndexFunc(rows[0], func(v float64) bool { return !math.IsNaN(v) })
	if from < 0 || to-from < t.Samples(leastRestSeconds) || t.fault(rows, from, to) != nil {
		return nil, nil
	}
	return matrix(rows, from, to), nil
}
