package lsl

import (
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/ospdim/ospdim/replay"
)

// breakSeconds is how far the stamps skip between files, and at a gap.
const breakSeconds = 1

// Rehearsal publishes recordings as an amplifier and a stimulus program would:
// unfiltered EEG in µV, and a marker with the class's name at each cue.
type Rehearsal struct {
	signal, markers *Outlet // markers is nil for a recording without cues
	sittings        []iter.Seq2[replay.Chunk, error]
	rate, seconds   float64
}

// NewRehearsal publishes the streams name and name-markers. They stay silent until Play.
func NewRehearsal(name string, sittings []*replay.Sitting, lan bool) (r *Rehearsal, err error) {
	return Scope{LAN: lan}.NewRehearsal(name, sittings)
}

// NewRehearsal is the function of that name, for the scope's session.
func (s Scope) NewRehearsal(name string, sittings []*replay.Sitting) (r *Rehearsal, err error) {
	r = &Rehearsal{}
	first, cued := sittings[0], false
	for _, s := range sittings {
		rate, chunks, err := s.Raw()
		if err != nil {
			return nil, err
		}
		if s != first && (rate != r.rate || !slices.Equal(s.Channels(), first.Channels())) {
			return nil, fmt.Errorf("%s and %s differ in rate or channels, so they cannot be one stream; give one of them", first.Name(), s.Name())
		}
		r.rate, r.sittings = rate, append(r.sittings, chunks)
		r.seconds += s.Cues()[len(s.Cues())-1].End
		cued = cued || slices.ContainsFunc(s.Events(), func(e replay.Event) bool { return e.Class != "" })
	}
	info := Info{Name: name, Type: "EEG", Rate: r.rate, Format: "double64", SourceID: name, Simulated: first.Simulated()}
	for _, channel := range first.Channels() {
		info.Channels = append(info.Channels, Channel{Label: channel, Unit: "microvolts", Type: "EEG"})
	}
	// The markers come first, so that whoever finds the EEG finds them too.
	if name += "-markers"; cued {
		if r.markers, err = s.NewOutlet(Info{Name: name, Type: "Markers", Format: "string", SourceID: name, Channels: []Channel{{Label: "cue"}}}); err != nil {
			return nil, err
		}
	}
	if r.signal, err = s.NewOutlet(info); err != nil {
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
// speed, and it goes no faster than the slowest consumer.
func (r *Rehearsal) Play(ctx context.Context, pacer *replay.Pacer, progress func(fraction float64)) error {
	if r.signal.AwaitConsumer(ctx) && r.markers != nil {
		grace, cancel := context.WithTimeout(ctx, 2*time.Second)
		r.markers.AwaitConsumer(grace)
		cancel()
	}
	pacer.Anchor(0)
	origin, sent, skipped := Now(), 0, 0.0
	for _, chunks := range r.sittings {
		first := sent
		for chunk, err := range chunks {
			if err != nil {
				return err
			}
			if chunk.Gap || sent == first && sent > 0 {
				skipped += breakSeconds
			}
			samples := make([]Sample, len(chunk.Samples))
			for i, values := range chunk.Samples {
				samples[i] = Sample{Stamp: origin + skipped + float64(sent+i)/r.rate, Values: values}
			}
			sent += len(samples)
			if due := pacer.Until(skipped + float64(sent-1)/r.rate); due != nil {
				select {
				case <-due:
				case <-ctx.Done():
				}
			} else {
				r.signal.drain(ctx, int(r.rate))
			}
			if ctx.Err() != nil {
				return ctx.Err()
			}
			for _, m := range chunk.Markers {
				r.markers.Push(Sample{Stamp: origin + skipped + float64(first)/r.rate + m.Onset, Texts: []string{m.Class}})
			}
			r.signal.Push(samples...)
			progress(float64(sent) / r.rate / r.seconds)
		}
	}
	r.signal.drain(ctx, 0)
	return nil
}
