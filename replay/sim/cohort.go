package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/option"
)

const mostSittings = 99

var sittingFile = regexp.MustCompile(`^sim\d+(-day\d+)?\.edf$`)

// Cohort describes simulated subjects.
type Cohort struct {
	Subjects int // 1 to 999
	Classes  int // 2 to 4
	Cues     int // in each sitting, 1 to 10,000
	Seed     uint64
	Sittings int // of each subject, up to 99; 0 is 1

	// These are as in a Plan. The classes take turns as the majority, from
	// subject to subject and from day to day.
	Spacing, Ratio float64
	BalancedStart  int
}

// Check returns an error if a field is out of its range.
func (c Cohort) Check() error {
	if c.Subjects < 1 || c.Subjects > 999 || c.Classes < 2 || c.Classes > len(classNames) || c.Cues < 1 || c.Cues > 10_000 {
		return option.Errorf("give 1 to 999 %v, 1 to 10000 %v and 2 to 4 %v", option.Name("subjects"), option.Name("cues"), option.Name("classes"))
	}
	if c.Sittings < 0 || c.Sittings > mostSittings {
		return option.Errorf("%v cannot be %d; give 1 to %d", option.Name("sittings"), c.Sittings, mostSittings)
	}
	return c.plan(0, 0).check()
}

func (c Cohort) plan(subject, day int) Plan {
	return Plan{
		Classes: c.Classes, Cues: c.Cues, Day: day, Spacing: c.Spacing,
		Ratio: c.Ratio, Majority: (subject + day) % c.Classes, BalancedStart: c.BalancedStart,
	}
}

// Write saves the subjects as dir/sim01/sim01.edf and so on or, with several
// sittings, as dir/sim01/sim01-day1.edf. The files are marked, so that they are
// read back as simulated.
func (c Cohort) Write(ctx context.Context, dir string) error {
	if err := c.Check(); err != nil {
		return err
	}
	for subject := range c.Subjects {
		if err := c.writeSubject(ctx, dir, subject); err != nil {
			return err
		}
	}
	return nil
}

// writeSubject replaces all of a subject's sittings: one left from an earlier
// cohort could be a copy of a new one under another name.
func (c Cohort) writeSubject(ctx context.Context, dir string, subject int) error {
	name := fmt.Sprintf("sim%02d", subject+1)
	dir = filepath.Join(dir, name)
	var written []string
	for day := range max(c.Sittings, 1) {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return err
		}
		file := name + ".edf"
		if c.Sittings > 1 {
			file = fmt.Sprintf("%s-day%d.edf", name, day+1)
		}
		person := NewSitting(c.Seed*1000+uint64(subject+1), c.plan(subject, day))
		if err := atomicfile.Write(filepath.Join(dir, file), person.writeEDF); err != nil {
			return err
		}
		written = append(written, file)
	}
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if sittingFile.MatchString(entry.Name()) && !slices.Contains(written, entry.Name()) {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	return err
}
