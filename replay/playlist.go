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
	// Alternating has the classes take turns, the majority first, while each has cues left.
	Alternating = "alternating"
)

// Playlist says in what order a sitting's cues come and which of them an
// imbalance ratio keeps. It is not safe for concurrent use.
type Playlist struct {
	labels   []int
	rejected func(cue int) bool
	order    []int
	waiting  [][]int // for each class, the cues not yet checked for rejection, in seeded rank
	sound    []int   // for each class, how many checked cues were not rejected
	rank     []int   // a cue's place among the sound ones of its class; -1 if it is rejected
}

// NewPlaylist returns the playlist of cues with the given labels (-1 for none).
// The seed decides the shuffle and which minority trials are kept. Only Blocks and
// Alternating use the majority. rejected is asked about each cue at most once,
// from several goroutines.
func NewPlaylist(labels []int, classes int, rejected func(cue int) bool, order string, majority int, seed uint64) *Playlist {
	p := &Playlist{
		labels:   labels,
		rejected: rejected,
		waiting:  make([][]int, classes),
		sound:    make([]int, classes),
		rank:     make([]int, len(labels)),
		order:    make([]int, len(labels)),
	}
	random := rand.New(rand.NewPCG(seed, 0x706c61796c697374))
	for _, cue := range random.Perm(len(labels)) {
		p.order[cue], p.rank[cue] = cue, -1
		if class := labels[cue]; class >= 0 {
			p.waiting[class] = append(p.waiting[class], cue)
		}
	}
	block := func(cue int) int {
		if labels[cue] < 0 {
			return classes
		}
		return (labels[cue] - majority + classes) % classes
	}
	switch order {
	case Shuffled:
		p.order = random.Perm(len(labels))
	case Blocks:
		slices.SortStableFunc(p.order, func(a, b int) int { return cmp.Compare(block(a), block(b)) })
	case Alternating:
		turn, taken := make([]int, len(labels)), make([]int, classes+1)
		for cue := range labels {
			turn[cue] = taken[block(cue)]
			taken[block(cue)]++
		}
		slices.SortFunc(p.order, func(a, b int) int { return cmp.Or(cmp.Compare(turn[a], turn[b]), cmp.Compare(block(a), block(b))) })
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
	p.judge(majority)
	p.judge(class)
	quota := int(math.Ceil(ratio*float64(p.sound[majority]) - 1e-9)) // 0.1 × 30 is a hair over 3
	return p.sound[majority] == 0 || p.rank[cue] < quota
}

// judge ranks the sound cues of a class, once. Each verdict may cost a whole
// trial's filtering, so they are asked for side by side.
func (p *Playlist) judge(class int) {
	cues := p.waiting[class]
	p.waiting[class] = nil
	rejected := make([]bool, len(cues))
	var work sync.WaitGroup
	workers := min(runtime.GOMAXPROCS(0), len(cues))
	for w := range workers {
		work.Go(func() {
			for i := w; i < len(cues); i += workers {
				rejected[i] = p.rejected(cues[i])
			}
		})
	}
	work.Wait()
	for i, cue := range cues {
		if !rejected[i] {
			p.rank[cue] = p.sound[class]
			p.sound[class]++
		}
	}
}
