package replay

import (
	"cmp"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
)

// The orders in which a sitting's cues can be played.
const (
	Recorded = "recorded"
	Shuffled = "shuffled"
	Blocks   = "blocks" // all of the majority class, then each following class
)

// Playlist says in what order a sitting's cues come and which of them an
// imbalance ratio keeps. It is not safe for concurrent use.
type Playlist struct {
	labels   []int
	ask      func(cue int) bool
	verdicts []int8 // 0 until asked
	order    []int
	waiting  [][]int // for each class, the cues not yet checked for rejection, in seeded rank
	sound    []int   // for each class, how many checked cues were not rejected
	rank     []int   // a checked cue's place among the sound ones of its class
}

// NewPlaylist returns the playlist of cues with the given labels (-1 for none).
// The seed decides the shuffle and which minority trials are kept. Only Blocks
// uses the majority. rejected is asked about each cue at most once, from
// several goroutines.
func NewPlaylist(labels []int, classes int, rejected func(cue int) bool, order string, majority int, seed uint64) *Playlist {
	p := &Playlist{
		labels:   labels,
		ask:      rejected,
		verdicts: make([]int8, len(labels)),
		waiting:  make([][]int, classes),
		sound:    make([]int, classes),
		rank:     make([]int, len(labels)),
		order:    make([]int, len(labels)),
	}
	random := rand.New(rand.NewPCG(seed, 0x706c61796c697374))
	for _, cue := range random.Perm(len(labels)) {
		p.order[cue], p.rank[cue] = cue, math.MaxInt
		if class := labels[cue]; class >= 0 {
			p.waiting[class] = append(p.waiting[class], cue)
		}
	}
	switch order {
	case Shuffled:
		p.order = random.Perm(len(labels))
	case Blocks:
		block := func(cue int) int {
			if labels[cue] < 0 {
				return classes
			}
			return (labels[cue] - majority + classes) % classes
		}
		slices.SortStableFunc(p.order, func(a, b int) int { return cmp.Compare(block(a), block(b)) })
	}
	return p
}

// Order returns every cue in playing order, whatever the ratio. The caller must
// not change it.
func (p *Playlist) Order() []int { return p.order }

// Keeps reports whether a cue is played at the given ratio of minority to
// majority. After rejection the whole majority class stays, with ⌈ratio · its
// size⌉ of each other class, so a smaller ratio keeps a subset of a larger one.
//
// Rejected and unlabelled cues are kept, to be shown and counted. So is
// everything at a ratio of 1, or when the majority class has no sound trial.
func (p *Playlist) Keeps(cue int, ratio float64, majority int) bool {
	class := p.labels[cue]
	if ratio >= 1 || class < 0 || class == majority {
		return true
	}
	p.check(majority, math.MaxInt)
	quota := int(math.Ceil(ratio*float64(p.sound[majority]) - 1e-9)) // 0.1 × 30 is a hair over 3
	p.check(class, quota)
	return p.sound[majority] == 0 || p.rank[cue] < quota || p.rejected(cue)
}

// check ranks a class's cues until n sound ones are known or none is left. Each
// answer may cost a whole trial's filtering, so they are asked for side by side.
func (p *Playlist) check(class, n int) {
	for p.sound[class] < n && len(p.waiting[class]) > 0 {
		batch := p.waiting[class][:min(n-p.sound[class], len(p.waiting[class]))]
		p.waiting[class] = p.waiting[class][len(batch):]
		var work sync.WaitGroup
		workers := min(runtime.GOMAXPROCS(0), len(batch))
		for w := range workers {
			work.Go(func() {
				for i := w; i < len(batch); i += workers {
					p.rejected(batch[i])
				}
			})
		}
		work.Wait()
		for _, cue := range batch {
			if !p.rejected(cue) {
				p.rank[cue] = p.sound[class]
				p.sound[class]++
			}
		}
	}
}

func (p *Playlist) rejected(cue int) bool {
	if p.verdicts[cue] == 0 {
		if p.verdicts[cue] = sound; p.ask(cue) {
			p.verdicts[cue] = unsound
		}
	}
	return p.verdicts[cue] == unsound
}
