package personal

import "slices"

const mostFolds = 5

// fold is the trials held out, and those kept to learn from.
type fold struct{ held, kept []int }

// split deals the rows into folds, and says what these keep apart. Trials that
// are close in time are alike, so it takes whole sittings if it can, then whole
// runs, and otherwise unbroken stretches of each class's trials.
func (d *design) split(rows []int) ([]fold, string) {
	if folds := d.splitUnits(rows, func(a, b Trial) bool { return a.Sitting == b.Sitting }); folds != nil {
		return folds, "sittings"
	}
	if folds := d.splitUnits(rows, func(a, b Trial) bool { return a.Sitting == b.Sitting && a.Run == b.Run }); folds != nil {
		return folds, "runs"
	}
	counts, seen, places := d.counts(rows), make([]int, d.classes), make([]int, len(rows))
	for i, row := range rows {
		k := d.labels[row]
		places[i] = seen[k] * mostFolds / counts[k]
		seen[k]++
	}
	return deal(rows, places), "stretches"
}

// splitUnits deals whole units out in turn. It returns nil if a fold would leave
// too little of some class to learn from.
func (d *design) splitUnits(rows []int, same func(a, b Trial) bool) []fold {
	unit, places := 0, make([]int, len(rows))
	for i := 1; i < len(rows); i++ {
		if !same(d.trials[rows[i-1]], d.trials[rows[i]]) {
			unit++
		}
		places[i] = unit % mostFolds
	}
	folds, counts := deal(rows, places), d.counts(rows)
	for _, f := range folds {
		for k, n := range d.counts(f.kept) {
			if n < LeastTrials || 5*n < counts[k] {
				return nil
			}
		}
	}
	return folds
}

// deal returns a fold for each place that some row has.
func deal(rows, places []int) []fold {
	folds := make([]fold, mostFolds)
	for place := range folds {
		for i, row := range rows {
			if f := &folds[place]; places[i] == place {
				f.held = append(f.held, row)
			} else {
				f.kept = append(f.kept, row)
			}
		}
	}
	return slices.DeleteFunc(folds, func(f fold) bool { return f.held == nil })
}
