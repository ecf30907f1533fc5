package arrays

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
)

// An order gives the axis of the trials, of the channels and of the samples.
type order struct{ trials, channels, samples int }

// orders begins with that of an .npz file.
var orders = []order{{0, 1, 2}, {0, 2, 1}, {2, 0, 1}, {2, 1, 0}, {1, 0, 2}, {1, 2, 0}}

// leastSamples is fewer than any trial has: a second at twice the top of the usual band.
const leastSamples = 64

func (o order) join(separator string) string {
	var words [3]string
	words[o.trials], words[o.channels], words[o.samples] = "trials", "channels", "samples"
	return strings.Join(words[:], separator)
}

// CheckAxes returns an error unless axes is empty or names the three axes of trials.
func CheckAxes(axes string) error {
	_, err := allowed(axes)
	return err
}

func allowed(axes string) ([]order, error) {
	if axes == "" {
		return orders, nil
	}
	for _, o := range orders {
		if o.join(",") == strings.ToLower(strings.ReplaceAll(axes, " ", "")) {
			return []order{o}, nil
		}
	}
	return nil, option.Errorf("%v cannot be %.40q; name the array's three axes in their order, as in %v", option.Name("axes"), axes, option.Try("axes", orders[2].join(",")))
}

// narrow keeps the orders that fit, and reports whether any does. If none does it keeps all.
func narrow(open *[]order, fits func(order) bool) bool {
	kept := slices.DeleteFunc(slices.Clone(*open), func(o order) bool { return !fits(o) })
	if len(kept) > 0 {
		*open = kept
	}
	return len(kept) > 0
}

// settleAxes turns the array into trials × channels × samples. What the file and
// the user state goes first, and then what is usual; a real choice is left to the user.
func (f *file) settleAxes(labels labelling, times int) error {
	open, err := allowed(f.options.Axes)
	if err != nil {
		return err
	}
	size := f.Shape
	if f.Stacked {
		narrow(&open, func(o order) bool { return o.trials == 0 })
	}
	if f.names != nil && !narrow(&open, func(o order) bool { return size[o.channels] == len(f.names) }) {
		return f.namesDoNotFit()
	}
	if labels.values != nil && !narrow(&open, func(o order) bool { return labels.of(size[o.trials]) != nil }) {
		return labels.misfit(size[slices.MaxFunc(open, func(a, b order) int { return size[a.samples] - size[b.samples] }).trials])
	}
	narrow(&open, func(o order) bool { return size[o.channels] == f.options.Columns })
	narrow(&open, func(o order) bool { return size[o.samples] == times })
	if f.habit == TrialsFirst {
		narrow(&open, func(o order) bool { return o.trials == 0 })
	}
	narrow(&open, func(o order) bool { return size[o.samples] >= size[o.channels] })
	narrow(&open, func(o order) bool { return size[o.samples] >= max(leastSamples, int(f.rate/2)) })
	if f.habit == TrialsFirst || f.signal == "X" && f.set.Has("sfreq") { // the keys of an .npz file
		narrow(&open, func(o order) bool { return o == orders[0] })
	}
	o := open[0]
	if len(open) > 1 {
		return option.Errorf("its array %.40q of %d × %d × %d could be %s or %s; say which it is, with %v or %v", f.signal, size[0], size[1], size[2],
			o.join(" × "), open[1].join(" × "), option.Try("axes", o.join(",")), option.Try("axes", open[1].join(",")))
	}
	if o != orders[0] && f.options.Axes == "" {
		f.Warnf("the array is taken as %s; --axes gives another order", o.join(" × "))
	}
	f.Array = f.transposed(o.trials, o.channels, o.samples)
	return nil
}

// timeLast puts a continuous signal's time on its last axis. Unless the names
// tell, that is the longer one.
func (f *file) timeLast() {
	if rows, columns := f.Shape[0], f.Shape[1]; len(f.names) != rows && (len(f.names) == columns || rows > columns) {
		f.Array = f.transposed(1, 0)
	}
}

func (f *file) namesDoNotFit() error {
	return fmt.Errorf("it names %d channels but its array has the shape %v; save one name per channel", len(f.names), f.Shape)
}
