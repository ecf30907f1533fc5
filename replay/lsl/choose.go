package lsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
)

// The types of the streams in which results are published. They are never taken for input.
const (
	DecisionType = "Decisions"
	FeedbackType = "Feedback"
)

func (i Info) isMarkers() bool {
	if strings.Contains(strings.ToLower(i.Type), "marker") {
		return true
	}
	return i.Type != DecisionType && (i.Format == "string" || i.Rate == 0 && len(i.Channels) == 1)
}

func (i Info) isSignal() bool {
	return i.Rate > 0 && i.Format != "string" && !i.isMarkers() && i.Type != FeedbackType
}

func (i Info) hasName(name string) bool {
	return strings.EqualFold(i.Name, name) || i.SourceID == name
}

// prefer keeps the streams that pass, unless none does.
func prefer(streams []Info, pass func(Info) bool) []Info {
	if kept := filter(streams, pass); len(kept) > 0 {
		return kept
	}
	return streams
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

// chooseSignal picks the stream of the given name or source id, or else the one of type EEG.
func chooseSignal(streams []Info, name string) (Info, error) {
	candidates := filter(streams, func(i Info) bool { return i.isSignal() && (name == "" || i.hasName(name)) })
	candidates = prefer(candidates, func(i Info) bool { return strings.EqualFold(i.Type, "EEG") })
	switch {
	case len(candidates) == 1:
		return candidates[0], nil
	case len(candidates) > 1:
		return Info{}, option.Errorf("several streams could be the EEG: %s; give one's name or source id with %v", list(candidates), option.Name("stream"))
	case len(streams) == 0:
		return Info{}, ErrNotFound
	case name != "":
		return Info{}, fmt.Errorf("%w named %q with a regular rate, only %s", ErrNotFound, name, list(streams))
	}
	return Info{}, fmt.Errorf("%w with a regular rate, only %s", ErrNotFound, list(streams))
}

// chooseMarkers picks the stream of the given name or source id, or else the
// obvious one to go with signal. It returns nil if there is none.
func chooseMarkers(streams []Info, name string, signal Info) (*Info, error) {
	others := filter(streams, func(i Info) bool { return i.isSignal() && i.uid != signal.uid })
	candidates := filter(streams, func(i Info) bool {
		if name != "" {
			return i.hasName(name) && !i.isSignal()
		}
		// Markers that are named after another signal belong to that one.
		return i.isMarkers() && (i.namedAfter(signal) || !slices.ContainsFunc(others, i.namedAfter))
	})
	candidates = prefer(candidates, func(i Info) bool { return i.namedAfter(signal) })
	candidates = prefer(candidates, func(i Info) bool { return strings.EqualFold(i.Type, "Markers") })
	switch {
	case len(candidates) == 1:
		return &candidates[0], nil
	case len(candidates) > 1:
		return nil, option.Errorf("several streams could be the markers: %s; choose one with %v, or ignore them with %v", list(candidates), option.Name("markers"), option.Try("markers", "none"))
	case name != "":
		return nil, fmt.Errorf("%w with markers named %q, only %s", ErrNotFound, name, list(streams))
	}
	return nil, nil
}

func (i Info) namedAfter(signal Info) bool {
	rest, ok := strings.CutPrefix(strings.ToLower(i.Name), strings.ToLower(signal.Name))
	return ok && strings.HasPrefix("markers", strings.Trim(rest, " -_"))
}

// sameSender reports whether a stream is this one, perhaps restarted.
func (i Info) sameSender(other Info) bool {
	return i.Name == other.Name && i.Type == other.Type && i.SourceID == other.SourceID &&
		i.Rate == other.Rate && len(i.Channels) == len(other.Channels)
}
