package lsl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/internal/marker"
)

// Seconds of silence after which the user is told why.
const (
	withoutSignal   = 3
	withoutFirstCue = 4
	withoutTrial    = 8 // longer than the pause between most experiments' trials
)

// Rejections of one cause differ in their figures, and are not each worth a report.
const reasonSeconds = 30

// progress is what a source has been sending. Times are on our clock.
type progress struct {
	signal  float64 // when samples last came
	decided float64 // when a trial last passed
	cuedAt  float64 // when a cued trial last ended, or the source started
	pending int     // cues whose trials have not ended
	cued    bool    // there has been a cue
	sliding bool

	reason   string // why a trial since the last that passed was rejected, or ""
	cause    replay.Cause
	reasonAt float64

	shown   replay.LiveStatus
	markers []replay.Event // with their counts as last shown
}

func newProgress(now float64) progress { return progress{signal: now, decided: now, cuedAt: now} }

func (p *progress) note(item replay.Item) {
	switch {
	case item.Cue != nil:
		p.pending++
	case item.Trial != nil:
		if p.pending--; !p.sliding {
			p.cuedAt = p.signal
		}
		switch t := item.Trial; {
		case t.Rejected == "":
			p.reason, p.decided = "", p.signal
		case p.reason == "" || t.Cause != p.cause || p.signal-p.reasonAt >= reasonSeconds:
			p.reason, p.cause, p.reasonAt = t.Rejected, t.Cause, p.signal
		}
	}
}

// report sends the status if it has changed.
func (a *aligner) report(now float64) {
	a.checkClocks()
	p := &a.progress
	p.recount(a.cutter.Events(), p.shown.Waiting == "" && a.whyWaiting(now) != "") // a wait begins with exact counts
	status := replay.LiveStatus{Waiting: a.whyWaiting(now), Markers: p.markers, Unclear: a.cutter.Unclear()}
	if a.events != a.source.options.Events {
		status.Events = a.events
	}
	if old := p.shown; status.Waiting != old.Waiting || status.Unclear != old.Unclear || status.Events != old.Events || !slices.Equal(status.Markers, old.Markers) {
		p.shown = status
		a.add(replay.Item{Status: &status})
	}
}

// recount takes new counts when there is news in them, so that a flood of markers makes few reports.
func (p *progress) recount(events []replay.Event, exact bool) {
	tally := func(events []replay.Event) (total int, cues string) {
		for _, e := range events {
			if total += e.Count; e.Class != "" {
				cues += e.Label + "=" + e.Class + ","
			}
		}
		return total, cues
	}
	was, wereCues := tally(p.markers)
	if total, cues := tally(events); 4*total >= 5*was || cues != wereCues || len(events) != len(p.markers) || exact {
		p.markers = events
	}
}

// whyWaiting says why no trial is being decided, or "" if that is too early to say.
func (a *aligner) whyWaiting(now float64) string {
	p := &a.progress
	patience := float64(withoutFirstCue)
	if p.cued {
		patience = withoutTrial
	}
	noCue := p.pending == 0 && now-p.cuedAt >= patience
	var causes []string
	if now-p.signal >= withoutSignal {
		causes = append(causes, fmt.Sprintf("no EEG is arriving from %.40q; check its sender", a.source.Signal.Name))
		if noCue = noCue && !p.cued && len(p.markers) > 0; !noCue {
			return causes[0]
		}
	} else if p.reason != "" && now-p.decided >= withoutTrial {
		causes = append(causes, "no trial is passing; a recent one was rejected: "+p.reason)
	}
	astray := slices.IndexFunc(a.feeds, func(f *feed) bool { return f.astray != "" && !f.lost })
	expected := !p.sliding || len(p.markers) > 0 || a.rules.Given() && !a.source.ignoresMarkers()
	switch {
	case noCue && astray >= 0:
		causes = append(causes, a.feeds[astray].astray)
	case noCue && expected:
		causes = append(causes, a.whyNoCue()+" ("+a.inUse()+")")
	}
	return strings.Join(causes, "; and ")
}

func (a *aligner) whyNoCue() string {
	p, classes := &a.progress, a.spec.Classes
	var seen []marker.Event
	for _, e := range p.markers {
		seen = append(seen, marker.Event(e))
	}
	possible := marker.Possible(seen)
	switch {
	case p.cued:
		return "no cue has come since the last trial; the markers so far are " + listMarkers(p.markers)
	case len(possible) > 0:
		mapping := option.Name("events")
		if len(possible) >= len(classes) {
			mapping = marker.Guess(possible, classes)
		}
		meanwhile := ""
		if p.sliding {
			meanwhile = ", so sliding windows are decoded"
		}
		return fmt.Sprintf("no marker is a cue for %s%s; seen %s. Check which is which, and map them with %s",
			plain.List(classes), meanwhile, listMarkers(p.markers), option.Flag(mapping))
	case len(p.markers) > 0:
		return "no cue has come yet, only the markers " + listMarkers(p.markers)
	case len(a.source.Unused) > 0:
		name := a.source.Unused[0].Name
		return fmt.Sprintf("no marker has come; if %.40q holds them, give %s", name, option.Flag(option.Try("markers", name)))
	case p.sliding:
		return "no marker has come, so sliding windows are decoded; start the stimulus program, or name the codes' stream or channel with " + option.Flag(option.Name("markers"))
	}
	return "no marker has come yet; start the stimulus program, or decode sliding windows with " + option.Flag(option.Try("markers", "none"))
}

// inUse names the streams and channels that are being read.
func (a *aligner) inUse() string {
	var names []string
	for _, f := range a.feeds {
		if name := fmt.Sprintf("%.40q", f.name); f.lost {
			names = append(names, name+" (lost)")
		} else {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	for _, t := range a.triggers {
		names = append(names, channelName(t.name))
	}
	return fmt.Sprintf("EEG: %.40q; markers: %s", a.source.Signal.Name, cmp.Or(plain.FirstFew(names), "none"))
}

// listMarkers lists the cues, and then the most frequent of the others.
func listMarkers(events []replay.Event) string {
	const most = 8
	events = slices.Clone(events)
	slices.SortStableFunc(events, func(a, b replay.Event) int {
		return cmp.Or(cmp.Compare(min(len(b.Class), 1), min(len(a.Class), 1)), cmp.Compare(b.Count, a.Count))
	})
	var items []string
	for _, e := range events[:min(len(events), most)] {
		item := fmt.Sprintf("%.30q ×%d", e.Label, e.Count)
		if e.Class != "" {
			item += " (cue for " + e.Class + ")"
		}
		items = append(items, item)
	}
	if len(events) > most {
		items = append(items, fmt.Sprintf("and %d more", len(events)-most))
	}
	return strings.Join(items, ", ")
}
