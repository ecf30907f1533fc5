package xdf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

func named(streams []*stream, name string) []*stream {
	return sender.Named(streams, (*stream).header, name)
}

func filter(streams []*stream, pass func(sender.Stream) bool) []*stream {
	return sender.Filter(streams, (*stream).header, pass)
}

func names(streams []*stream) string {
	var all []string
	for _, s := range streams {
		all = append(all, s.Name)
	}
	return cmp.Or(raw.List(all), "none")
}

// chooseSignal takes, of the likeliest streams, the one with the most channels.
func chooseSignal(rec *raw.Recording, streams []*stream, o raw.Options) (*stream, error) {
	numeric := filter(streams, func(s sender.Stream) bool { return s.Format != "string" })
	found := filter(numeric, func(s sender.Stream) bool { return s.IsSignal() || strings.EqualFold(s.Type, "EEG") })
	if o.Stream != "" {
		if found = named(numeric, o.Stream); found == nil {
			return nil, option.Errorf("no signal stream is called %q; give %v one of %s", o.Stream, option.Name("stream"), names(numeric))
		}
	}
	if found = sender.Likeliest(found, (*stream).header, o.Markers); len(found) == 0 {
		return nil, fmt.Errorf("no stream holds a signal (streams with samples: %s); record the amplifier's stream too", names(streams))
	}
	best := slices.MaxFunc(found, func(a, b *stream) int { return cmp.Compare(a.count, b.count) })
	if len(found) > 1 {
		rec.Warnf("of the streams %s, %.40q (id %d) is used; choose another with --stream", names(found), best.Name, best.id)
	}
	if best.rate = cmp.Or(best.rate, o.Rate); best.rate == 0 {
		return nil, option.Errorf("the stream %.40q states no rate; give it with %v", best.Name, option.Name("sfreq"))
	}
	return best, nil
}

// chooseMarkers returns the named streams, or else all that hold markers.
func chooseMarkers(rec *raw.Recording, streams []*stream, signal *stream, name string) ([]*stream, error) {
	others := slices.DeleteFunc(slices.Clone(streams), func(s *stream) bool { return s == signal })
	if name == "" {
		for _, s := range filter(others, sender.Stream.MayBeTriggers) {
			rec.Unused = append(rec.Unused, s.Name)
		}
		found := filter(others, sender.Stream.IsMarkers)
		if len(found) > 1 {
			rec.Warnf("the markers of %s are merged; choose one stream with --markers", names(found))
		}
		return found, nil
	}
	found := named(others, name)
	if found == nil && rec.Channel(name) < 0 {
		return nil, option.Errorf("no marker stream is called %q; give %v one of %s", name, option.Name("markers"), names(others))
	}
	return found, nil
}
