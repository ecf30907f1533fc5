package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/replay"
)

// Expectation is a balanced accuracy among some classes, with its 95% interval.
type Expectation struct {
	engine.Accuracy
	Classes []string
}

// Chance returns what guessing scores.
func (e Expectation) Chance() float64 { return 1 / float64(len(e.Classes)) }

// BeatsChance reports whether the whole interval lies above chance.
func (e Expectation) BeatsChance() bool { return e.Classes != nil && e.Low > e.Chance() }

func handsAmong(classes []string) (hands []string) {
	for _, hand := range []string{"left_hand", "right_hand"} {
		if i := replay.ClassIndex(classes, hand); i >= 0 {
			hands = append(hands, classes[i])
		}
	}
	return hands
}

// expect scores the choice among some of the classes, on the trials of those.
// blocks is as in Result.
func expect(scores *mat.Dense, labels, blocks []int, classes, among []string) Expectation {
	var out engine.Outcome
	for i, label := range labels {
		best, top := 0, math.Inf(-1)
		for k, score := range scores.RawRowView(i) {
			if score > top && slices.Contains(among, classes[k]) {
				best, top = k, score
			}
		}
		if slices.Contains(among, classes[label]) {
			out.Labels, out.Predictions = append(out.Labels, label), append(out.Predictions, best)
		}
	}
	accuracy := out.Accuracy()
	if accuracy == nil {
		return Expectation{}
	}
	if blocks != nil {
		wide := oneForEachBlock(out, blocks).Accuracy()
		accuracy.Low, accuracy.High = min(accuracy.Low, wide.Low), max(accuracy.High, wide.High)
	}
	return Expectation{*accuracy, slices.DeleteFunc(slices.Clone(classes), func(class string) bool { return !slices.Contains(among, class) })}
}

// oneForEachBlock returns an outcome with a trial for each block, and as nearly
// as can be the same share of hits in each class. The trials of a block are too
// alike to narrow an interval.
func oneForEachBlock(out engine.Outcome, blocks []int) (few engine.Outcome) {
	hits, trials := make([]int, len(blocks)), make([]int, len(blocks))
	for i, label := range out.Labels {
		if trials[label]++; out.Predictions[i] == label {
			hits[label]++
		}
	}
	for k, n := range blocks {
		for i := range min(n, trials[k]) {
			prediction := k
			if (2*i+1)*trials[k] > 2*n*hits[k] {
				prediction = (k + 1) % len(blocks)
			}
			few.Labels, few.Predictions = append(few.Labels, k), append(few.Predictions, prediction)
		}
	}
	return few
}
