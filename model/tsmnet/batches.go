package tsmnet

import (
	"math/rand/v2"
	"slices"
)

const (
	domainsPerBatch = 5
	batchSize       = 50
	heldOut         = 5 // one trial in this many validates
	// leastSteps to an epoch keep a small corpus from being barely trained.
	leastSteps = 10
)

// deck deals its cards in a random order, and shuffles again when they run out.
type deck[T any] struct {
	cards []T
	left  int
}

func (d *deck[T]) deal(rng *rand.Rand) T {
	if d.left == 0 {
		d.left = len(d.cards)
	}
	i := rng.IntN(d.left)
	d.left--
	d.cards[i], d.cards[d.left] = d.cards[d.left], d.cards[i]
	return d.cards[d.left]
}

// domain is a sitting's training trials, a deck for each class that it has.
type domain struct {
	classes []deck[trial]
	running statistics
}

// batches draws class-balanced batches, and holds the validation split.
type batches struct {
	rng        *rand.Rand
	domains    deck[*domain] // a domain has a card for each group that it can fill
	groups     int           // to a batch
	perClass   int           // trials to a group
	steps      int           // to an epoch
	validation []group
}

func newBatches(rng *rand.Rand, sittings [][]trial, classes int) *batches {
	b := &batches{rng: rng, groups: min(domainsPerBatch, len(sittings))}
	b.perClass = max(2, (batchSize/b.groups+classes-1)/classes)
	groupSize, training := b.perClass*classes, 0
	counts := make([]float64, classes) // of validation trials
	for _, trials := range sittings {
		d, kept := new(domain), 0
		for class := range classes {
			own := slices.DeleteFunc(slices.Clone(trials), func(t trial) bool { return t.label != class })
			if len(own) == 0 {
				continue
			}
			rng.Shuffle(len(own), func(i, j int) { own[i], own[j] = own[j], own[i] })
			held := (len(own) + heldOut/2) / heldOut
			for part := range slices.Chunk(own[:held], groupSize) {
				b.validation = append(b.validation, group{trials: part, running: &d.running})
			}
			counts[class] += float64(held)
			d.classes = append(d.classes, deck[trial]{cards: own[held:]})
			kept += len(own) - held
		}
		training += kept
		for range max(1, (kept+groupSize/2)/groupSize) {
			b.domains.cards = append(b.domains.cards, d)
		}
	}
	for i, g := range b.validation {
		b.validation[i].weight = 1 / (float64(classes) * counts[g.trials[0].label])
	}
	b.steps = max(leastSteps, training/(b.groups*groupSize))
	return b
}

// next returns a batch whose groups come from different domains.
func (b *batches) next() []group {
	var groups []group
	total := 0
	for len(groups) < b.groups {
		d := b.domains.deal(b.rng)
		if slices.ContainsFunc(groups, func(g group) bool { return g.running == &d.running }) {
			continue
		}
		g := group{running: &d.running}
		for class := range d.classes {
			for range b.perClass {
				g.trials = append(g.trials, d.classes[class].deal(b.rng))
			}
		}
		groups, total = append(groups, g), total+len(g.trials)
	}
	for i := range groups {
		groups[i].weight = 1 / float64(total)
	}
	return groups
}
