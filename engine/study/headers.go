package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/ospdim/ospdim/engine/internal/scoring"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
)

// mostWarnings of the sittings' own are passed on; a fault is usually in them all.
const mostWarnings = 8

// forEachInput visits the sittings in order. Opening one may mean decompressing it, so
// the next few are opened meanwhile.
func (c *Corpus) forEachInput(ctx context.Context, visit func(*replay.Input) error) (err error) {
	var opening []func() (*replay.Input, error) // each waits for one sitting
	for left := c.Groups; len(opening) > 0 || err == nil && len(left) > 0; opening = opening[1:] {
		for ; err == nil && len(left) > 0 && len(opening) <= runtime.GOMAXPROCS(0); left = left[1:] {
			g := left[0]
			open := sync.OnceValues(func() (*replay.Input, error) { return replay.Open(g, c.input) })
			go func() { _, _ = open() }()
			opening = append(opening, open)
		}
		in, failure := opening[0]()
		if err = cmp.Or(err, ctx.Err(), failure); err == nil {
			err = visit(in)
		}
		if failure == nil {
			in.Close()
		}
	}
	return err
}

// findCommonSpec fills in the channels and classes that were left open.
func (c *Corpus) findCommonSpec(ctx context.Context, o CorpusOptions) error {
	var first string
	var columns int
	var all, common, classes []string
	competition := o.Input.Events == ""
	err := c.forEachInput(ctx, func(in *replay.Input) error {
		file, own := in.Group().Files[0], in.Channels()
		if first == "" {
			first, c.Covariances, all, common = file, in.Covariances(), own, slices.Clone(own)
			columns = len(own) + len(in.Flat())
		}
		if in.Covariances() != c.Covariances {
			return fmt.Errorf("of %s and %s, one holds covariances and the other signals; keep them in separate folders", first, file)
		}
		if !in.NamesElectrodes() && len(c.Spec.Channels) == 0 && len(own)+len(in.Flat()) != columns {
			return option.Errorf("%s has %d channels and %s has %d, and their names do not say which are the same; name them with %v",
				first, columns, file, len(own)+len(in.Flat()), option.Name("channels"))
		}
		common = slices.DeleteFunc(common, func(name string) bool { return !slices.Contains(own, name) })
		if len(common) == 0 && len(c.Spec.Channels) == 0 {
			return option.Errorf("%s has no live EEG channel in common with the sittings before it; rename with %v, or move it away", file, option.Name("channels"))
		}
		all = append(all, slices.DeleteFunc(slices.Clone(own), func(name string) bool { return slices.Contains(all, name) })...)
		if found := in.Classes(); len(found) > len(classes) {
			classes = found
		}
		c.Simulated = c.Simulated || in.Simulated()
		competition = competition && !in.Simulated() && in.Headers()[0].Trials == 0
		return nil
	})
	if err != nil {
		return err
	}
	if len(c.Spec.Channels) == 0 {
		c.Spec.Channels = common
		if lost := slices.DeleteFunc(all, func(name string) bool { return slices.Contains(common, name) }); len(lost) > 0 {
			o.Warn("leaving out the channels that are absent, flat or marked as bad in some sitting: " + strings.Join(lost, ", "))
		}
	}
	if len(c.Spec.Classes) == 0 {
		c.Spec.Classes = classes
		if hands := []string{"left_hand", "right_hand"}; competition && len(classes) > 2 && slices.Equal(classes[:2], hands) {
			c.Spec.Classes = hands
			o.Warn("using left_hand and right_hand; for all the classes give --classes " + strings.Join(classes, ","))
		}
	}
	return nil
}

// keepLabelled cuts every sitting, so that a fault shows before any long work,
// and narrows the window to what all of them cover. Each of the chosen classes
// must occur somewhere.
func (c *Corpus) keepLabelled(ctx context.Context, chosen []string, warn func(string)) error {
	var kept []replay.Group
	var skipped, warnings, seen, found []string
	occurs := map[int]bool{}
	var unusable error
	err := c.forEachInput(ctx, func(in *replay.Input) error {
		file := in.Group().Files[0]
		s, err := scoring.Cut(in, c.Spec)
		if err != nil {
			if !errors.As(err, new(scoring.Unusable)) {
				return err
			}
			unusable = cmp.Or(unusable, err)
			skipped = append(skipped, "leaving out a sitting: "+option.Word(err, option.Flag))
			return nil
		}
		kept, c.Spec.Preprocessing = append(kept, in.Group()), s.Spec().Preprocessing
		c.cues = fingerprint(c.cues, fmt.Sprint(s.Cues()))
		found = append(found, slices.DeleteFunc(in.Classes(), func(class string) bool { return slices.Contains(found, class) })...)
		for _, label := range s.Labels() {
			occurs[label] = true
		}
		for _, w := range s.Warnings() {
			if !slices.Contains(seen, w) && len(seen) <= mostWarnings {
				seen, warnings = append(seen, w), append(warnings, file+": "+w)
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if c.Groups = kept; len(kept) == 0 {
		return unusable
	}
	for label, class := range chosen {
		if !occurs[label] {
			return c.absentClass(class + plain.Suggest(class, found))
		}
	}
	if len(warnings) > mostWarnings {
		warnings[mostWarnings] = "there are more warnings; `ospdim info` shows each file's"
	}
	for _, w := range append(skipped, warnings...) {
		warn(w)
	}
	return nil
}

func (c *Corpus) absentClass(class string) error {
	return option.Errorf("%s has no trial of the class %s; `ospdim info` lists a file's classes, and %v picks among them", c.Dir, class, option.Name("classes"))
}
