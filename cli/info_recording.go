package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
)

// recordingFacts has the first file's channels and rates, and the samples and
// events of all files together.
type recordingFacts struct {
	Kind         string   `json:"kind"`
	Format       string   `json:"format"`
	Simulated    bool     `json:"simulated"`
	ChannelCount int      `json:"channel_count"`
	Rate         any      `json:"sampling_rate_hz"` // one value, one for each channel, or null
	SampleCount  any      `json:"sample_count"`     // likewise; of one epoch, if there are epochs
	EventCount   int      `json:"event_count"`
	Channels     []string `json:"channels"`

	Model    string         `json:"model,omitempty"`
	Problem  string         `json:"problem,omitempty"` // why a replay would not start
	Sittings []sittingFacts `json:"sittings"`

	chosen string // how the model was
}

type sittingFacts struct {
	Name       string         `json:"name"`
	Files      []string       `json:"files"`
	Events     []replay.Event `json:"events"`
	Channels   []string       `json:"channels_used,omitempty"`
	Cut        *cutFacts      `json:"preprocessing,omitempty"`
	Trials     map[string]int `json:"trials,omitempty"` // of each class, after rejection
	Rejected   int            `json:"rejected"`
	Causes     map[string]int `json:"rejections,omitempty"`
	ByChannel  map[string]int `json:"rejections_by_channel,omitempty"`
	Signal     signalFacts    `json:"signal_check,omitempty"`
	Unlabelled string         `json:"unlabelled,omitempty"`
	Warnings   []string       `json:"warnings,omitempty"`

	headers []replay.Header
}

func describeRecording(cmd *cobra.Command, f *inputFlags, paths []string) (facts, error) {
	inputs, closeAll, err := f.inputs(paths)
	if err != nil {
		return nil, err
	}
	defer closeAll()
	r := &recordingFacts{Kind: "recording", chosen: "the best built-in one for these channels"}
	var headers []replay.Header
	for _, in := range inputs {
		r.Simulated = r.Simulated || in.Simulated()
		r.Sittings = append(r.Sittings, sittingFacts{Name: in.Name(), Files: in.Group().Files, Events: in.Events(), Warnings: in.Warnings(), headers: in.Headers()})
		headers = append(headers, in.Headers()...)
	}
	r.addHeaders(headers)

	m, err := f.choose(inputs)
	if err != nil && f.Model != "" {
		return nil, err
	}
	if err != nil {
		r.Problem = withFlags(err)
		return r, cmp.Or(f.check(nil), r.checkUnplayable(inputs))
	}
	if r.Model = m.Name; f.Model != "" {
		r.chosen = "from --model"
	}
	for i, in := range inputs {
		sittings, err := f.cut(inputs[i:i+1], m)
		switch {
		case errors.As(err, new(usageError)):
			return nil, err
		case err != nil:
			r.Problem = cmp.Or(r.Problem, withFlags(err))
		default:
			if err := r.Sittings[i].addTrials(cmd.Context(), sittings[0]); err != nil {
				return nil, err
			}
			if subject := in.Group().Subject; m.TrainedOn(subject) {
				r.Sittings[i].Warnings = append(r.Sittings[i].Warnings, subject+" is among the model's training subjects, so accuracy will be flattering")
			}
		}
	}
	return r, r.checkUnplayable(inputs)
}

func (r *recordingFacts) addHeaders(headers []replay.Header) {
	first := headers[0]
	r.Format, r.ChannelCount, r.Channels, r.Rate = first.Format, len(first.Channels), first.Channels, oneOrEach(first.Rates)
	counts := make([]int, len(first.Counts))
	for _, h := range headers {
		r.EventCount += cmp.Or(h.Events, h.Trials)
		for i := range counts {
			if first.Trials > 0 {
				counts[i] = first.Counts[i] / first.Trials
			} else {
				counts[i] += h.Counts[min(i, len(h.Counts)-1)]
			}
		}
	}
	r.SampleCount = oneOrEach(counts)
}

func oneOrEach[T int | float64](values []T) any {
	switch {
	case len(values) == 0 || slices.Max(values) == 0:
		return nil
	case slices.Min(values) == slices.Max(values):
		return values[0]
	}
	return values
}

// addTrials cuts every trial, to count those that a replay would decide.
func (f *sittingFacts) addTrials(ctx context.Context, s *replay.Sitting) error {
	trials := make([]replay.Trial, len(s.Cues())) // without their samples
	work, ctx := errgroup.WithContext(ctx)
	work.SetLimit(runtime.GOMAXPROCS(0))
	for i := range trials {
		work.Go(func() error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			t, err := s.Trial(i)
			trials[i] = replay.Trial{Rejected: t.Rejected, Cause: t.Cause, Channel: t.Channel}
			return err
		})
	}
	if err := work.Wait(); err != nil {
		return err
	}
	spec := s.Spec()
	f.Events, f.Channels, f.Unlabelled = s.Events(), s.Channels(), s.Unlabelled()
	f.Warnings = slices.Clone(s.Warnings())
	if err := f.addSignalCheck(s.Check); err != nil {
		return err
	}
	if !s.Covariances() {
		f.Cut = describeCut(spec.Preprocessing)
	}
	f.Trials, f.Causes, f.ByChannel = map[string]int{}, map[string]int{}, map[string]int{}
	var rejections replay.Rejections
	for i, cue := range s.Cues() {
		class, cause := "unlabelled", trials[i].Rejected
		if trials[i].Cause == replay.CauseAmplitude {
			cause = fmt.Sprintf("over %g µV", spec.Reject)
		}
		if cue.Label >= 0 {
			class = spec.Classes[cue.Label]
		}
		if cause == "" {
			f.Trials[class]++
		} else {
			f.Trials[class] += 0 // a class stays listed when all its trials are rejected
			f.Causes[cause]++
			f.Rejected++
			rejections.Add(trials[i].Cause, trials[i].Channel)
			if channel := trials[i].Channel; channel != "" {
				f.ByChannel[channel]++
			}
		}
	}
	if 4*f.Rejected > len(trials) {
		f.Warnings = append(f.Warnings, withFlags(rejections.Explain(len(trials))))
	}
	return nil
}

func (r *recordingFacts) print(s factSheet) {
	for i, f := range r.Sittings {
		if i > 0 {
			fmt.Fprintln(s.w)
		}
		if r.Simulated {
			f.Name += " (simulated)"
		}
		s.line("sitting", "%s", f.Name)
		for _, h := range f.headers {
			s.line("file", "%s: %s", h.Path, describeHeader(h))
		}
		s.list("channels", slices.DeleteFunc(slices.Clone(f.headers[0].Channels), func(name string) bool { return name == "" }), ", ")
		events := make([]string, len(f.Events))
		for i, e := range f.Events {
			if events[i] = fmt.Sprintf("%.50q ×%d", e.Label, e.Count); e.Class != "" && e.Class != e.Label {
				events[i] += " → " + e.Class
			}
		}
		s.list("events", events, ", ")
		f.Signal.print(s)
		if r.Model != "" {
			s.line("model", "%s (%s)", r.Model, r.chosen)
		}
		s.list("uses", f.Channels, " ")
		f.Cut.print(s)
		s.list("trials", tallied(f.Trials), ", ")
		if f.Trials != nil {
			s.line("rejected", "%d", f.Rejected)
			s.list("", tallied(f.Causes), ", ")
			s.list("by channel", tallied(f.ByChannel), ", ")
		}
		if f.Unlabelled != "" {
			s.line("no accuracy", "%s", f.Unlabelled)
		}
		for _, w := range f.Warnings {
			s.line("warning", "%s", w)
		}
	}
	if r.Problem != "" {
		s.line("cannot play", "%s", r.Problem)
	}
}

func tallied(counts map[string]int) []string {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		items = append(items, fmt.Sprintf("%s ×%d", name, counts[name]))
	}
	return items
}

func describeHeader(h replay.Header) string {
	text := h.Format + ", " + plain.Count(len(h.Channels), "channel")
	if len(h.Channels) == 0 {
		return text
	}
	slowest, fastest, count := slices.Min(h.Rates), slices.Max(h.Rates), slices.Max(h.Counts)
	switch {
	case h.Trials > 0 && count == 0:
		return text + ", " + plain.Count(h.Trials, "covariance")
	case fastest == 0:
		text += " at an unknown rate"
	case slowest < fastest:
		text += fmt.Sprintf(" at %.7g to %.7g Hz", slowest, fastest)
	default:
		text += fmt.Sprintf(" at %.7g Hz", fastest)
	}
	switch {
	case h.Trials > 0:
		text += fmt.Sprintf(", %s of %d samples", plain.Count(h.Trials, "epoch"), count/h.Trials)
	case fastest == 0:
		text += ", " + plain.Count(count, "sample")
	default:
		text += fmt.Sprintf(", %.1f s", float64(count)/fastest)
	}
	if h.Gaps > 0 {
		text += ", " + plain.Count(h.Gaps, "gap")
	}
	return text
}
