package lsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

// The types of the streams in which results are published. They are never taken for input unasked.
const (
	DecisionType = sender.DecisionType
	FeedbackType = sender.FeedbackType
)

// AmbiguousError says that several streams fit. It wraps a replay.OptionError.
type AmbiguousError struct {
	Option  string // "stream" or "markers"
	Streams []Info
	Values  []string // for the option, each of which picks one of Streams
}

func (e *AmbiguousError) Error() string { return e.Unwrap().Error() }

// Unwrap returns the error that names the option.
func (e *AmbiguousError) Unwrap() error {
	var choices []string
	args := []any{map[string]string{"stream": "the EEG", "markers": "the markers"}[e.Option]}
	for i, s := range e.Streams[:min(len(e.Streams), 8)] {
		choices, args = append(choices, "%v for %s"), append(args, option.Try(e.Option, e.Values[i]), s)
	}
	return option.Errorf("several streams could be %s; give "+strings.Join(choices, ", or "), args...)
}

// ambiguous gives each candidate the first of its names that no other stream has.
func ambiguous(name string, candidates, streams []Info) error {
	e := &AmbiguousError{Option: name, Streams: candidates}
	for _, c := range candidates {
		names := c.header().Names()
		i := slices.IndexFunc(names, func(name string) bool {
			found := sender.Named(streams, Info.header, name)
			return name != "" && len(found) == 1 && found[0].uid == c.uid
		})
		e.Values = append(e.Values, names[max(i, 0)])
	}
	return e
}

func filter(streams []Info, pass func(Info) bool) []Info {
	return slices.DeleteFunc(slices.Clone(streams), func(i Info) bool { return !pass(i) })
}

func list(streams []Info) string {
	var names []string
	for _, s := range streams[:min(len(streams), 8)] {
		names = append(names, s.String())
	}
	return strings.Join(names, ", ")
}

// chooseSignal picks the stream of the given name, or else the one most like an EEG.
func chooseSignal(streams []Info, name, markers string) (Info, error) {
	signals := sender.Filter(streams, Info.header, sender.Stream.IsSignal)
	candidates := signals
	if name != "" {
		candidates = sender.Named(signals, Info.header, name)
	}
	switch candidates = sender.Likeliest(candidates, Info.header, markers); {
	case len(candidates) == 1:
		return candidates[0], nil
	case len(candidates) > 1:
		return Info{}, ambiguous("stream", candidates, signals)
	case len(streams) == 0:
		return Info{}, ErrNotFound
	case name != "":
		return Info{}, fmt.Errorf("%w named %q with a regular rate, only %s", ErrNotFound, name, list(streams))
	}
	return Info{}, fmt.Errorf("%w with a regular rate, only %s", ErrNotFound, list(streams))
}

// markerStreams returns every marker stream but those that are named after another signal.
func markerStreams(streams []Info, signal Info) []Info {
	others := filter(streams, func(i Info) bool { return i.header().IsSignal() && i.uid != signal.uid })
	return filter(streams, func(i Info) bool {
		return i.header().IsMarkers() && (i.namedAfter(signal) || !slices.ContainsFunc(others, i.namedAfter))
	})
}

func (i Info) namedAfter(signal Info) bool {
	rest, ok := strings.CutPrefix(strings.ToLower(i.Name), strings.ToLower(signal.Name))
	rest = strings.Trim(rest, " -_")
	return ok && (strings.HasPrefix("markers", rest) || rest == "annotations")
}

// successor returns the stream that continues a lost one: itself, or the only
// one like it with its source id, or else the only one like it on its host.
func (i Info) successor(streams []Info) (next Info, found bool) {
	alike := filter(streams, func(o Info) bool {
		return i.Name == o.Name && i.Type == o.Type && i.Rate == o.Rate && len(i.Channels) == len(o.Channels)
	})
	for _, same := range []func(Info) bool{
		func(o Info) bool { return o.uid == i.uid },
		func(o Info) bool { return o.SourceID == i.SourceID && o.Host == i.Host },
		func(o Info) bool { return o.Host == i.Host },
	} {
		if candidates := filter(alike, same); len(candidates) > 0 {
			return candidates[0], len(candidates) == 1
		}
	}
	return Info{}, false
}
