package personal

import "slices"

const mostFolds = 5

// fold is the trials held out, and those kept to learn from.
type fold struct{ held, kept []int }

// findBlocks numbers each trial's block, an unbroken series of one class. It
// returns nil if the classes are mixed, which is when the class changes at least
// half as often as in a random order. In blocks, a slow drift of the signal looks
// like a difference between the classes, so a block counts as one observation.
func findBlocks(trials []Trial, sittings [][]int) []int {
	blocks, count, random := make([]int, len(trials)), 0, 0.0
	for _, rows := range sittings {
		seen := map[int]int{}
		for i, row := range rows {
			label := trials[row].Label
			if i == 0 || label != trials[row-1].Label {
				count++
			}
			blocks[row] = count
			random += 2 * float64(i-seen[label]) / float64(len(rows)) // in all, 2/n for each pair of unlike trials
			seen[label]++
		}
	}
	if changes := count - len(sittings); 2*float64(changes) >= random {
		return nil
	}
	return blocks
}

// oneBlock reports whether the classes come in blocks, and two trials share theirs.
func (d *design) oneBlock(a, b int) bool {
	return d.cueBlocks != nil && d.cueBlocks[a] == d.cueBlocks[b]
}

// observations returns the rows that count as independent: all, or the first of each block.
func (d *design) observations(rows []int) []int {
	return slices.CompactFunc(slices.Clone(rows), d.oneBlock)
}

// split deals the rows into folds, and says what these keep apart. Trials that
// are close in time are alike, so it takes whole sittings if it can, then whole
// runs, then whole blocks, and otherwise unbroken stretches of each class's trials.
func (d *design) split(rows []int) ([]fold, string) {
	oneSitting := func(a, b int) bool { return d.trials[a].Sitting == d.trials[b].Sitting }
	if folds := d.usable(rows, inTurn(rows, oneSitting)); folds != nil {
		return folds, "sittings"
	}
	oneRun := func(a, b int) bool { return oneSitting(a, b) && d.trials[a].Run == d.trials[b].Run || d.oneBlock(a, b) }
	if folds := d.usable(rows, inTurn(rows, oneRun)); folds != nil {
		return folds, "runs"
	}
	if d.cueBlocks != nil {
		if folds := d.usable(rows, d.byBlock(rows)); folds != nil {
			return folds, "blocks"
		}
	}
	counts, seen, places := d.counts(rows), make([]int, d.classes), make([]int, len(rows))
	for i, row := range rows {
		k := d.labels[row]
		places[i] = seen[k] * mostFolds / counts[k]
		seen[k]++
	}
	return deal(rows, places), "stretches"
}

// inTurn gives each row a place, dealing whole units out in turn.
func inTurn(rows []int, oneUnit func(a, b int) bool) []int {
	unit, places := 0, make([]int, len(rows))
	for i := 1; i < len(rows); i++ {
		if !oneUnit(rows[i-1], rows[i]) {
			unit++
		}
		places[i] = unit % mostFolds
	}
	return places
}

// byBlock gives each row a place, dealing each class's blocks out in turn.
func (d *design) byBlock(rows []int) []int {
	seen, places := make([]int, d.classes), make([]int, len(rows))
	for i, row := range rows {
		k := d.labels[row]
		if i == 0 || !d.oneBlock(rows[i-1], row) {
			seen[k]++
		}
		places[i] = (seen[k] - 1) % mostFolds
	}
	return places
}

// usable returns the folds of those places, or nil if one would leave too little
// of some class to learn from.
func (d *design) usable(rows, places []int) []fold {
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
