// Package sender has the rules for what the programs of Lab Streaming Layer
// publish: which stream is the EEG and which hold markers, what a description
// says of the channels, what event a sample is, and where samples were lost.
// Live input and XDF files both follow them.
package sender

import (
	"regexp"
	"slices"
	"strings"
)

// The types of the streams in which we publish results.
const (
	DecisionType = "Decisions"
	FeedbackType = "Feedback"
)

var (
	markerType      = regexp.MustCompile(`(?i)marker|stim|event|trig|annotation`)
	signalType      = regexp.MustCompile(`(?i)eeg|exg|^signal$`)
	measurementType = regexp.MustCompile(`(?i)^(hr|rr|ppi|ibi)$|heart|battery|temperature|quality|impedance`)
)

// Stream is what a stream's header says.
type Stream struct {
	Name, Type     string
	SourceID, Host string
	ID             string  // that no other stream has
	Rate           float64 // Hz; 0 is irregular
	Format         string
	Channels       int
}

func (s Stream) isResult() bool { return s.Type == DecisionType || s.Type == FeedbackType }

// IsMarkers reports whether a stream is taken for markers without being named.
func (s Stream) IsMarkers() bool {
	switch {
	case s.isResult():
		return false
	case s.Format == "string":
		return true
	case s.Channels > 1 && signalType.MatchString(s.Type):
		return false
	}
	return markerType.MatchString(s.Type) || s.Rate == 0 && s.Channels == 1 && !measurementType.MatchString(s.Type)
}

// IsSignal reports whether a stream could be the EEG.
func (s Stream) IsSignal() bool {
	return s.Rate > 0 && !s.isResult() && !s.IsMarkers()
}

// MayBeTriggers reports whether a stream that is not taken for markers could be
// a trigger line, as the OpenBCI GUI sends one under the type EEG.
func (s Stream) MayBeTriggers() bool { return s.Channels == 1 && s.IsSignal() }

// Names returns what a user may call the stream, the most natural first.
func (s Stream) Names() []string {
	return []string{s.Name, s.SourceID, s.Name + "@" + s.Host, s.Type, s.ID}
}

// Filter returns the streams whose header passes.
func Filter[S any](streams []S, header func(S) Stream, pass func(Stream) bool) []S {
	return slices.DeleteFunc(slices.Clone(streams), func(s S) bool { return !pass(header(s)) })
}

// Named returns the streams with this name or, failing that, each other of their Names in turn.
func Named[S any](streams []S, header func(S) Stream, name string) []S {
	for k := range (Stream{}).Names() {
		if found := Filter(streams, header, func(s Stream) bool { return strings.EqualFold(s.Names()[k], name) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

// Likeliest narrows streams to those most like an EEG. markers is the name that
// the user has given to the marker stream, if any.
func Likeliest[S any](streams []S, header func(S) Stream, markers string) []S {
	for _, pass := range []func(Stream) bool{
		func(s Stream) bool { return !strings.EqualFold(s.Name, markers) },
		func(s Stream) bool { return signalType.MatchString(s.Type) },
		func(s Stream) bool { return s.Channels > 1 },
		func(s Stream) bool { return strings.EqualFold(s.Type, "EEG") },
	} {
		if kept := Filter(streams, header, pass); len(kept) > 0 {
			streams = kept
		}
	}
	return streams
}
