package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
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

	picked []string // the channels, if they were chosen
	input  replay.Options
	cues   string // fingerprint of every cue's time and class
}

// CorpusOptions says how a folder is read. What is left out comes from Model,
// if there is one, and otherwise from the data and the paper.
type CorpusOptions struct {
	Input             replay.Options
	Classes, Channels []string
	Preprocessing     replay.Preprocessing
	Model             *model.Model
	Exclude           []string // the subjects to leave out, whose files are then not opened
	Warn              func(string)
}

const mostClasses = 64

// LoadCorpus reads the headers under dir, which is laid out as <subject>/<files>
// or is a BIDS tree. Sittings without labels for the classes are left out, with
// a warning.
func LoadCorpus(ctx context.Context, dir string, o CorpusOptions) (*Corpus, error) {
	groups, err := sittingsUnder(dir, o.Exclude)
	if err != nil {
		return nil, err
	}
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	c := &Corpus{Dir: dir, Groups: groups, input: o.Input, picked: o.Channels}
	c.Spec = replay.Spec{Channels: o.Channels, Classes: o.Classes, Preprocessing: cmp.Or(o.Preprocessing, replay.DefaultPreprocessing())}
	if m := o.Model; m != nil {
		c.Spec = replay.Spec{Channels: m.Channels, Classes: m.Classes, Preprocessing: cmp.Or(o.Preprocessing, m.Spec().Preprocessing)}
	}
	if err := c.findCommonSpec(ctx, o); err != nil {
		return nil, err
	}
	if n := len(c.Spec.Classes); n > mostClasses {
		return nil, option.Errorf("%s has %d different labels, over the limit of %d classes; check that they are the classes, or pick some with %v", dir, n, mostClasses, option.Name("classes"))
	}
	if err := c.keepLabelled(ctx, o.Classes, o.Warn); err != nil {
		return nil, err
	}
	if len(c.Spec.Classes) < 2 {
		return nil, option.Errorf("%s: every trial is of the class %s, and two are needed; `ospdim info` lists a file's events, and %v maps them", dir, c.Spec.Classes[0], option.Name("events"))
	}
	return c, c.suits(o.Model)
}

func sittingsUnder(dir string, exclude []string) (groups []replay.Group, err error) {
	people, _, err := replay.People(dir)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, p := range people {
		name := plain.Text(p.Name) // as it is shown, and so as it is typed
		if names = append(names, name); slices.Contains(exclude, name) {
			continue
		}
		if p.Err != nil {
			return nil, p.Err
		}
		groups = append(groups, p.Sittings...)
	}
	for _, name := range exclude {
		if !slices.Contains(names, name) {
			return nil, option.Errorf("%s has no subject %q%s; check %v", dir, name, plain.Suggest(name, names), option.Name("exclude"))
		}
	}
	if len(groups) == 0 {
		return nil, option.Errorf("%v leaves nobody in %s", option.Name("exclude"), dir)
	}
	return groups, nil
}

// suits returns an error unless m, which may be nil, can take the corpus's trials.
func (c *Corpus) suits(m *model.Model) error {
	if m == nil {
		return nil
	}
	if err := m.CheckInput(c.Covariances, len(c.Spec.Channels)); err != nil {
		return fmt.Errorf("%s: %w", c.Dir, err)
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

// Open opens one of the corpus's sittings. Call the function when no more of its
// trials will be cut.
func (c *Corpus) Open(g replay.Group) (*replay.Sitting, func(), error) {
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
