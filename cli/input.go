package cli

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// inputFlags say how recordings become trials. Nil and zero leave a setting to the model.
type inputFlags struct {
	Model string `json:"model,omitempty"`
	replay.Options
	Reject   *float64    `json:"reject,omitempty"`
	Band     *[2]float64 `json:"band,omitempty"`
	Window   *[2]float64 `json:"window,omitempty"`
	Resample float64     `json:"resample,omitempty"`
}

func (f *inputFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.Model, "model", "", "model `file`, or a built-in one's name (default: the best built-in for the channels)")
	flags.StringVar(&f.Events, "events", "", "which events are cues, as `event=class,...`; none plays fixed windows")
	flags.StringVar(&f.Channels, "channels", "", "rename channels (old=new,...), or give the `names` of all columns in order")
	flags.Float64Var(&f.Rate, "sfreq", 0, "sampling rate in `Hz`, for a file that does not state it")
	flags.StringVar(&f.Stream, "stream", "", "`name` of the EEG stream, or of the array in a MAT or .npz file")
	flags.StringVar(&f.Axes, "axes", "", "`order` of an array's axes, such as channels,samples,trials, if its shape leaves that open")
	flags.StringVar(&f.Markers, "markers", "", "`name` of the marker stream, trigger channel or column of events")
	flags.StringVar(&f.Unit, "unit", "", "`unit` of the stored numbers, whatever the input says: V, mV, uV or nV")
	flags.StringVar(&f.Labels, "labels", "", "`file`, or folder of files, with the classes of cues that withhold them")
	flags.Func("reject", "reject trials over this many `µV` peak to peak; 0 is off (default: the model's)", func(text string) error {
		limit, err := strconv.ParseFloat(text, 64)
		if err != nil {
			return errors.New("give a number of µV, or 0 for no rejection")
		}
		f.Reject = &limit
		return nil
	})
	flags.Func("band", "band-pass edges `low,high` in Hz (default: the model's)", pairFlag(&f.Band, "4,36"))
	flags.Func("window", "a trial's `start,end` in seconds after the cue (default: the model's)", pairFlag(&f.Window, "0.5,3.5"))
	flags.Float64Var(&f.Resample, "resample", 0, "rate in `Hz` at which trials are cut (default: the model's)")
}

func pairFlag(dst **[2]float64, example string) func(string) error {
	return func(text string) error {
		at := strings.IndexAny(text, ",:")
		if at < 0 {
			at = strings.LastIndex(text, "-")
		}
		first, err1 := strconv.ParseFloat(strings.TrimSpace(text[:max(at, 0)]), 64)
		second, err2 := strconv.ParseFloat(strings.TrimSpace(text[at+1:]), 64)
		if err1 != nil || err2 != nil {
			return fmt.Errorf("give two numbers, such as %s", example)
		}
		*dst = &[2]float64{first, second}
		return nil
	}
}

// spec returns what m takes, with the flags' overrides. Without a model that is
// the paper's preprocessing, and whatever channels and classes the input has.
func (f *inputFlags) spec(m *model.Model) replay.Spec {
	spec := replay.Spec{Preprocessing: replay.DefaultPreprocessing()}
	if m != nil {
		spec = m.Spec()
	}
	if f.Reject != nil {
		spec.Reject = *f.Reject
	}
	if f.Band != nil {
		spec.Low, spec.High = f.Band[0], f.Band[1]
	}
	if f.Window != nil {
		spec.From, spec.To = f.Window[0], f.Window[1]
	}
	if f.Resample != 0 {
		spec.Rate = f.Resample
	}
	return spec
}

// check returns a usage error if a flag is malformed or out of range. m may be nil.
func (f *inputFlags) check(m *model.Model) error {
	err := f.Check()
	if err == nil {
		err = f.spec(m).Check()
	}
	if err != nil {
		return usageError{err}
	}
	return nil
}

// open returns the model and the sittings of one person's paths, or of the demo
// if there are none. Call the function when no more trials will be cut.
func (f *inputFlags) open(paths []string) (*model.Model, []*replay.Sitting, func(), error) {
	inputs, closeAll, err := f.inputs(paths)
	if err != nil {
		return nil, nil, nil, err
	}
	m, err := f.choose(inputs)
	var sittings []*replay.Sitting
	if err == nil {
		sittings, err = f.cut(inputs, m)
	}
	if err != nil {
		closeAll()
		return nil, nil, nil, err
	}
	return m, sittings, closeAll, nil
}

func (f *inputFlags) inputs(paths []string) ([]*replay.Input, func(), error) {
	if err := f.Check(); err != nil {
		return nil, nil, usageError{err}
	}
	if len(paths) == 0 {
		demo, err := assets.Demo(f.Options)
		return []*replay.Input{demo}, func() {}, err
	}
	groups, err := replay.Find(paths)
	if err != nil {
		return nil, nil, err
	}
	if info, err := os.Stat(f.Labels); err == nil && !info.IsDir() && (len(groups) > 1 || len(groups[0].Files) > 1) {
		return nil, nil, usagef("--labels names one recording's labels, but there are several recordings; name one, or the folder of the label files")
	}
	var inputs []*replay.Input
	closeAll := func() {
		for _, in := range inputs {
			in.Close()
		}
	}
	for _, g := range groups {
		in, err := replay.Open(g, f.Options)
		if err != nil {
			closeAll()
			return nil, nil, err
		}
		inputs = append(inputs, in)
	}
	return inputs, closeAll, nil
}

// cut matches the inputs to a model, which may be nil.
func (f *inputFlags) cut(inputs []*replay.Input, m *model.Model) ([]*replay.Sitting, error) {
	if err := f.check(m); err != nil {
		return nil, err
	}
	sittings := make([]*replay.Sitting, len(inputs))
	for i, in := range inputs {
		var err error
		if m == nil {
			sittings[i], err = in.Cut(f.spec(nil))
		} else {
			sittings[i], err = m.Cut(in, f.spec(m).Preprocessing)
		}
		if err != nil {
			return nil, err
		}
	}
	return sittings, nil
}

// named returns the model of --model, or nil without that flag.
func (f *inputFlags) named() (*model.Model, error) {
	if f.Model == "" {
		return nil, nil
	}
	return assets.Open(f.Model)
}

// choose returns the model of --model, or the best built-in one that every input can feed.
func (f *inputFlags) choose(inputs []*replay.Input) (*model.Model, error) {
	if f.Model != "" {
		return f.named()
	}
	return assets.ChooseFor(inputs...)
}
