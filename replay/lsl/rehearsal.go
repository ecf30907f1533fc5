package lsl

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ospdim/ospdim/replay"
)

const (
	chunkSeconds = 1.0 / 50
	breakSeconds = 1     // that the stamps skip between files, and at a gap
	unknownCue   = "783" // the Graz code of a cue whose class is withheld
)

// Rehearsal publishes recordings as an amplifier and a stimulus program would:
// unfiltered EEG in µV, and a marker with the class's name at each cue.
type Rehearsal struct {
	signal, markers *Outlet // markers is nil for a recording without cues
	runs            []rehearsed
	rate, grid      float64 // of the recording, and of its trials
	total           int     // samples
}

type rehearsed struct {
	replay.Run
	classes []string
}

// NewRehearsal publishes the streams name and name-markers. They stay silent until Play.
func NewRehearsal(name string, sittings []*replay.Sitting, lan bool) (r *Rehearsal, err error) {
	first := sittings[0]
	r = &Rehearsal{grid: first.Spec().Rate}
	cued := false
	for _, s := range sittings {
		runs, err := s.Runs()
		if err != nil {
			return nil, err
		}
		for _, run := range runs {
			if r.rate = cmp.Or(r.rate, run.Rate); run.Rate != r.rate || !slices.Equal(s.Channels(), first.Channels()) {
				return nil, fmt.Errorf("%s and %s differ in rate or channels, so they cannot be one stream; give one of them", first.Name(), s.Name())
			}
			r.runs, r.total, cued = append(r.runs, rehearsed{run, s.Spec().Classes}), r.total+run.Samples, cued || len(run.Cues) > 0
		}
	}
	info := Info{Name: name, Type: "EEG", Rate: r.rate, Format: "double64", SourceID: name, Simulated: first.Simulated()}
	for _, channel := range first.Channels() {
		info.Channels = append(info.Channels, Channel{Label: channel, Unit: "microvolts", Type: "EEG"})
	}
	// The markers come first, so that whoever finds the EEG finds them too.
	if name += "-markers"; cued {
		if r.markers, err = NewOutlet(Info{Name: name, Type: "Markers", Format: "string", SourceID: name, Channels: []Channel{{Label: "cue"}}}, lan); err != nil {
			return nil, err
		}
	}
	if r.signal, err = NewOutlet(info, lan); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Close ends both streams.
func (r *Rehearsal) Close() {
	for _, o := range []*Outlet{r.markers, r.signal} {
		if o != nil {
			o.Close()
		}
	}
}

// Play waits until someone takes the EEG, so that its start is not lost, and
// sends it at the pacer's speed. Stamps are spaced as in the recording at any
// speed; flat out, it goes as fast as the slowest consumer.
func (r *Rehearsal) Play(ctx context.Context, pacer *replay.Pacer, progress func(fraction float64)) error {
	if r.signal.AwaitConsumer(ctx) && r.markers != nil {
		grace, cancel := context.WithTimeout(ctx, 2*time.Second)
		r.markers.AwaitConsumer(grace)
		cancel()
	}
	pacer.Anchor(0)
	origin, sent, elapsed := Now(), 0, 0.0 // elapsed is the time of the run's sample 0, breaks included
	for _, run := range r.runs {
		cues, gaps := run.Cues, run.Gaps
		for from, end := 0, r.padded(run.Samples); from < end; {
			for ; len(gaps) > 0 && gaps[0] <= from; gaps = gaps[1:] {
				elapsed += breakSeconds
			}
			to := min(from+max(1, int(chunkSeconds*max(1, pacer.Speed)*r.rate)), from+int(r.rate)+1, end)
			if len(gaps) > 0 {
				to = min(to, gaps[0])
			}
			samples, err := run.samples(from, to, origin+elapsed)
			if err != nil {
				return err
			}
			if due := pacer.Until(elapsed + float64(to-1)/r.rate); due != nil {
				select {
				case <-due:
				case <-ctx.Done():
				}
			} else {
				r.signal.drain(ctx)
			}
			if ctx.Err() != nil {
				return ctx.Err()
			}
			for ; len(cues) > 0 && cues[0].Onset*r.rate < float64(to)-1e-6; cues = cues[1:] {
				text := unknownCue
				if label := cues[0].Label; label >= 0 {
					text = run.classes[label]
				}
				r.markers.Push(Sample{Stamp: origin + elapsed + cues[0].Onset, Texts: []string{text}})
			}
			r.signal.Push(samples...)
			sent, from = sent+to-from, to
			progress(float64(sent) / float64(r.total))
		}
		elapsed += float64(r.padded(run.Samples))/r.rate + breakSeconds
	}
	r.signal.drain(ctx)
	return nil
}

// padded returns how long a file is made, with missing samples, for the next to
// begin on the resampler's grid as it does in a replay.
func (r *Rehearsal) padded(samples int) int {
	for n := samples; float64(n-samples) < r.rate && len(r.runs) > 1; n++ {
		if out := float64(n) * r.grid / r.rate; math.Abs(out-math.Round(out)) < 1e-6 {
			return n
		}
	}
	return samples
}

// samples returns samples [from, to), given the stamp of sample 0.
func (r rehearsed) samples(from, to int, origin float64) ([]Sample, error) {
	rows, err := r.Read(min(from, r.Samples), min(to, r.Samples))
	samples := make([]Sample, to-from)
	for i := range samples {
		samples[i] = Sample{Stamp: origin + float64(from+i)/r.Rate, Values: slices.Repeat([]float64{math.NaN()}, len(rows))}
		for k, row := range rows {
			if i < len(row) {
				samples[i].Values[k] = row[i]
			}
		}
	}
	return samples, err
}
