package engine

import (
	"math"
	"math/bits"
)

// Window is how many of each class's latest trials the rolling accuracy is
// taken over. One window for all classes could hold no minority trial.
const Window = 20

// tally scores one method. It is never changed in place, so a checkpoint can share it.
type tally struct {
	decided int
	classes []recall
}

type recall struct {
	trials, hits int
	recent       uint32 // a bit for each of the last Window trials, set if it was right
}

func (t tally) add(label, prediction int) tally {
	t.decided++
	if label < 0 {
		return t
	}
	classes := make([]recall, max(len(t.classes), label+1))
	copy(classes, t.classes)
	t.classes = classes
	c := &classes[label]
	c.trials++
	c.recent = c.recent << 1 & (1<<Window - 1)
	if prediction == label {
		c.hits++
		c.recent |= 1
	}
	return t
}

func (t tally) overall(least int) *Accuracy {
	return t.accuracy(least, func(c recall) (int, int) { return c.hits, c.trials })
}

func (t tally) rolling(least int) *Accuracy {
	return t.accuracy(least, func(c recall) (int, int) { return bits.OnesCount32(c.recent), min(c.trials, Window) })
}

// accuracy is the mean recall of the classes seen, or nil if there are fewer
// than least. The interval is Agresti and Caffo's: the normal one after adding
// a hit and a miss to each class.
func (t tally) accuracy(least int, count func(recall) (hits, trials int)) *Accuracy {
	var seen, sum, centre, variance float64
	for _, c := range t.classes {
		if hits, trials := count(c); trials > 0 {
			p := float64(hits+1) / float64(trials+2)
			seen++
			sum += float64(hits) / float64(trials)
			centre += p
			variance += p * (1 - p) / float64(trials+2)
		}
	}
	if seen < float64(least) {
		return nil
	}
	value, half := sum/seen, 1.96*math.Sqrt(variance)
	return &Accuracy{
		Value: value,
		Low:   min(value, max(0, (centre-half)/seen)),
		High:  max(value, min(1, (centre+half)/seen)),
	}
}
