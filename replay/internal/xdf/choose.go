package xdf

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// named returns the streams with this name or, failing that, type or id.
func named(streams []*stream, name string) []*stream {
	for _, key := range []func(*stream) string{
		func(s *stream) string { return s.Name },
		func(s *stream) string { return s.Type },
		func(s *stream) string { return fmt.Sprint(s.id) },
	} {
		if found := filter(streams, func(s *stream) bool { return strings.EqualFold(key(s), name) }); len(found) > 0 {
			return found
		}
	}
	return nil
}

func filter(streams []*stream, wanted func(*stream) bool) []*stream {
	return slices.DeleteFunc(slices.Clone(streams), func(s *stream) bool { return !wanted(s) })
}

func names(streams []*stream) string {
	var all []string
	for _, s := range streams {
		all = append(all, s.Name)
	}
	return cmp.Or(raw.List(all), "none")
}

// chooseSignal prefers the type EEG, and then the most channels.
func chooseSignal(rec *raw.Recording, streams []*stream, o raw.Options) (*stream, error) {
	numeric := filter(streams, func(s *stream) bool { return !s.isText() })
	found := named(numeric, cmp.Or(o.Stream, "EEG"))
	if found == nil && o.Stream != "" {
		return nil, option.Errorf("no signal stream is called %q; give %v one of %s", o.Stream, option.Name("stream"), names(numeric))
	}
	if found == nil {
		found = filter(numeric, func(s *stream) bool { return s.rate > 0 && !s.isMarkers() })
	}
	if len(found) == 0 {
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
	others := filter(streams, func(s *stream) bool { return s != signal })
	if name == "" {
		found := filter(others, (*stream).isMarkers)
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
