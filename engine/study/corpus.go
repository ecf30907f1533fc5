package study

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"

	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// Corpus is the labelled sittings of many subjects and one way to cut them all.
// It holds no trials and no open files.
type Corpus struct {
	Dir                    string
	Groups                 []replay.Group
	Spec                   replay.Spec
	Covariances, Simulated bool

	input replay.Options
	cues  string // fingerprint of every cue's time and class
}

// CorpusOptions says how a folder is read. What is left out comes from Model,
// if there is one, and otherwise from the data and the paper.
type CorpusOptions struct {
	Input             replay.Options
	Classes, Channels []string
	Preprocessing     replay.Preprocessing
	Model             *model.Model
	Warn              func(string)
}

const (
	mostClasses  = 64
	mostWarnings = 8 // of the sittings' own are passed on; a fault is usually in them all
)

// LoadCorpus reads the headers under dir, which is laid out as <subject>/<files>
// or is a BIDS tree. Sittings without labels for the classes are left out, with
// a warning.
func LoadCorpus(ctx context.Context, dir string, o CorpusOptions) (*Corpus, error) {
	groups, err := replay.Walk(dir)
	if err != nil {
		return nil, err
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	c := &Corpus{Dir: dir, Groups: groups, input: o.Input}
	c.Spec = replay.Spec{Channels: o.Channels, Classes: o.Classes, Preprocessing: cmp.Or(o.Preprocessing, replay.DefaultPreprocessing())}
	if m := o.Model; m != nil {
		c.Spec = replay.Spec{Channels: m.Channels, Classes: m.Classes, Preprocessing: cmp.Or(o.Preprocessing, replay.Preprocessing(m.Preprocessing))}
	}
	if err := c.agree(ctx, o); err != nil {
		return nil, err
	}
	if n := len(c.Spec.Classes); n > mostClasses {
		return nil, fmt.Errorf("%s has %d different labels, over the limit of %d classes; check that they are the classes, or pick some with --classes", dir, n, mostClasses)
	}
	if err := c.keepLabelled(ctx, o.Warn); err != nil {
		return nil, err
	}
	if len(c.Spec.Classes) < 2 {
		return nil, fmt.Errorf("%s: every trial is of the class %s, and two are needed; `ospdim info` lists a file's events, and --events maps them", dir, c.Spec.Classes[0])
	}
	return c, c.suits(o.Model)
}

// each visits the sittings in order. Opening one may mean decompressing it, so
// a few are opened at once.
func (c *Corpus) each(ctx context.Context, visit func(*replay.Input) error) error {
	for groups := range slices.Chunk(c.Groups, runtime.GOMAXPROCS(0)) {
		inputs, errs := make([]*replay.Input, len(groups)), make([]error, len(groups))
		var opening sync.WaitGroup
		for i, g := range groups {
			opening.Go(func() { inputs[i], errs[i] = replay.Open(g, c.input) })
		}
		opening.Wait()
		err := ctx.Err()
		for i, in := range inputs {
			if err = cmp.Or(err, errs[i]); err == nil {
				err = visit(in)
			}
			if errs[i] == nil {
				in.Close()
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// agree fills in the channels and classes that were left open.
func (c *Corpus) agree(ctx context.Context, o CorpusOptions) error {
	var first string
	var columns int
	var all, common, classes []string
	competition := o.Input.Events == ""
	err := c.each(ctx, func(in *replay.Input) error {
		file, own := in.Group().Files[0], in.Channels()
		if first == "" {
			first, c.Covariances, all, common = file, in.Covariances(), own, slices.Clone(own)
			columns = len(own) + len(in.Flat())
		}
		if in.Covariances() != c.Covariances {
			return fmt.Errorf("of %s and %s, one holds covariances and the other signals; keep them in separate folders", first, file)
		}
		if !in.NamesElectrodes() && len(c.Spec.Channels) == 0 && len(own)+len(in.Flat()) != columns {
			return fmt.Errorf("%s has %d channels and %s has %d, and their names do not say which are the same; name them with --channels", first, columns, file, len(own)+len(in.Flat()))
		}
		common = slices.DeleteFunc(common, func(name string) bool { return !slices.Contains(own, name) })
		if len(common) == 0 && len(c.Spec.Channels) == 0 {
			return fmt.Errorf("%s has no live EEG channel in common with the sittings before it; rename with --channels, or move it away", file)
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
			o.Warn("leaving out the channels that are absent or flat in some sitting: " + strings.Join(lost, ", "))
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
// and narrows the window to what all of them cover.
func (c *Corpus) keepLabelled(ctx context.Context, warn func(string)) error {
	var kept []replay.Group
	var skipped, warnings, seen []string
	var unusable error
	err := c.each(ctx, func(in *replay.Input) error {
		file := in.Group().Files[0]
		s, err := in.Cut(c.Spec)
		if err != nil {
			own := c.Spec
			own.Classes = nil
			if _, other := in.Cut(own); other != nil {
				return err
			}
			err = fmt.Errorf("%s has the classes %s, not %s; choose with --classes", file, strings.Join(in.Classes(), ", "), strings.Join(c.Spec.Classes, ", "))
		} else if why := s.Unlabelled(); why != "" {
			err = fmt.Errorf("%s has no labels to learn from or score: %s", file, why)
		}
		if err != nil {
			unusable = cmp.Or(unusable, err)
			skipped = append(skipped, "leaving out a sitting: "+err.Error())
			return nil
		}
		kept, c.Spec.Preprocessing = append(kept, in.Group()), s.Spec().Preprocessing
		c.cues = fingerprint(c.cues, fmt.Sprint(s.Cues()))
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
	if len(warnings) > mostWarnings {
		warnings[mostWarnings] = "there are more warnings; `ospdim info` shows each file's"
	}
	for _, w := range append(skipped, warnings...) {
		warn(w)
	}
	return nil
}

// suits returns an error unless m, which may be nil, can take the corpus's trials.
func (c *Corpus) suits(m *model.Model) error {
	switch {
	case m == nil:
	case c.Covariances && !m.TakesCovariances():
		return fmt.Errorf("%s holds covariances, but the model %s takes signals; leave --model out", c.Dir, m.Name)
	case !c.Covariances && !m.TakesSignal():
		return fmt.Errorf("%s holds signals, but the model %s was trained on ready-made covariances; leave --model out", c.Dir, m.Name)
	case len(c.Spec.Channels) != m.ChannelCount():
		return fmt.Errorf("%s has %d channels, but the model %s takes %d and does not name them; give a model for these data", c.Dir, len(c.Spec.Channels), m.Name, m.ChannelCount())
	}
	return nil
}

// Subjects returns the subjects' names, in natural order.
func (c *Corpus) Subjects() []string {
	subjects := make([]string, len(c.Groups))
	for i, g := range c.Groups {
		subjects[i] = g.Subject
	}
	return slices.Compact(subjects)
}

// without returns the corpus less some subjects.
func (c *Corpus) without(subjects ...string) *Corpus {
	rest := *c
	rest.Groups = slices.DeleteFunc(slices.Clone(c.Groups), func(g replay.Group) bool { return slices.Contains(subjects, g.Subject) })
	return &rest
}

// open opens one of the corpus's sittings. Call the function when no more of its
// trials will be cut.
func (c *Corpus) open(g replay.Group) (*replay.Sitting, func(), error) {
	in, err := replay.Open(g, c.input)
	if err != nil {
		return nil, nil, err
	}
	s, err := in.Cut(c.Spec)
	if err != nil {
		in.Close()
		return nil, nil, err
	}
	return s, func() { in.Close() }, nil
}
