package arrays

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// A labelling is the labels of trials as they are stored, in row-major order.
type labelling struct {
	values  []string
	shape   []int
	numeric bool // and so they may count classes
}

func (f *file) readLabels() (l labelling) {
	if l.values, l.numeric = f.texts(f.labels); l.values != nil {
		l.shape, _, _ = f.set.Shape(f.labels)
		return l
	}
	key := f.key("events") // MNE's codes, which count no classes
	rows, _ := f.texts(key)
	if shape, _, _ := f.set.Shape(key); len(shape) == 2 && shape[1] == 3 {
		for i := 2; i < len(rows); i += 3 {
			l.values = append(l.values, rows[i])
		}
	}
	return l
}

// of returns one label for each of n trials, or nil if there are not as many.
func (l labelling) of(n int) []string {
	switch {
	case len(l.values) == n:
		return l.values
	case !l.numeric || len(l.shape) != 2 || slices.Contains(l.shape, 1):
		return nil
	}
	if l.shape[0] == n {
		if labels := OneHot(l.values, n, l.shape[1], 1); labels != nil {
			return labels
		}
	}
	if l.shape[1] == n {
		return OneHot(l.values, n, 1, n)
	}
	return nil
}

func (l labelling) misfit(trials int) error {
	return fmt.Errorf("it has %d labels for %d trials; save one per trial in y", len(l.values), trials)
}

// OneHot returns for each of n trials the place of its 1 among 0s, or nil unless
// each has exactly one. Trials and classes lie the given numbers of values apart.
func OneHot(values []string, n, trialStep, classStep int) []string {
	labels := make([]string, n)
	for trial := range labels {
		for class := range len(values) / n {
			switch v := values[trial*trialStep+class*classStep]; {
			case v == "1" && labels[trial] == "":
				labels[trial] = strconv.Itoa(class)
			case v != "0":
				return nil
			}
		}
		if labels[trial] == "" {
			return nil
		}
	}
	return labels
}

// setLabels gives each trial or covariance its label.
func (f *file) setLabels(l labelling) error {
	t := f.Trials
	t.Count, t.Archive = f.Shape[0], f.set
	if t.Count > raw.MaxEvents {
		return fmt.Errorf("it has over %d trials; split the file", raw.MaxEvents)
	}
	if l.values == nil {
		if f.Unused = f.vectors(func(length int) bool { return length == t.Count }); f.Unused != nil && f.labels == "" {
			f.Warnf("no array has a usual name for labels; if %.40q holds them, name it with --markers", f.Unused[0])
		}
		return nil
	}
	if t.Labels, t.Numeric = l.of(t.Count), l.numeric; t.Labels == nil {
		return l.misfit(t.Count)
	}
	if t.Numeric {
		if names, numeric := f.texts(f.key(classKeys...)); !numeric {
			t.Classes = names
		}
	}
	return nil
}
