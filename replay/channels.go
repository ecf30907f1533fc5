package replay

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// ErrBadChannel is wrapped by the error of Cut when a file marks as bad a channel that the spec needs.
var ErrBadChannel = errors.New("the model needs a bad channel")

// nameChannels gives each EEG column its canonical name. The user's renaming may
// speak of the names that a device or sidecar gives, or of the stored ones.
func (f *file) nameChannels(renaming string) (err error) {
	n := len(f.Channels)
	stored, known, other := make([]string, n), make([]string, n), make([]bool, n)
	f.unnamed = renaming == ""
	for i, ch := range f.Channels {
		if stored[i], other[i] = ch.Name, ch.Kind != raw.Signal; ch.Name == "" {
			stored[i] = strconv.Itoa(i + 1)
		}
		if known[i] = stored[i]; ch.Alias != "" {
			known[i] = ch.Alias
		}
		f.unnamed = f.unnamed && (other[i] || ch.Name+ch.Alias == "")
	}
	if f.names, err = montage.Names(known, other, renaming); err != nil {
		if f.names, _ = montage.Names(stored, other, renaming); f.names == nil {
			return err
		}
	}
	for i, name := range f.names {
		if montage.Insists(renaming, name) {
			f.Channels[i].Bad = ""
		}
	}
	return nil
}

// Channels returns the canonical names of the EEG channels that every file has,
// without those of Flat. Columns that have no names are numbered from "1".
func (in *Input) Channels() []string { return in.channels(false) }

// Flat returns the EEG channels that are better left out: those that held no
// signal wherever Open looked, and those that a file marks as bad.
func (in *Input) Flat() []string { return in.channels(true) }

func (in *Input) channels(unusable bool) []string {
	has, live, bad := map[string]int{}, map[string]bool{}, map[string]bool{}
	for k, f := range in.files {
		for i, name := range f.names {
			if key := strings.ToLower(name); has[key] >= k {
				has[key], live[key], bad[key] = k+1, live[key] || !f.flat[i], bad[key] || f.Channels[i].Bad != ""
			}
		}
	}
	var names []string
	for _, name := range in.files[0].names {
		if key := strings.ToLower(name); name != "" && has[key] == len(in.files) && (!live[key] || bad[key]) == unusable {
			names, has[key] = append(names, name), 0
		}
	}
	return names
}

// markedBad returns what marks a channel as bad in any file, or "".
func (in *Input) markedBad(name string) string {
	for _, f := range in.files {
		for i, own := range f.names {
			if f.Channels[i].Bad != "" && strings.EqualFold(own, name) {
				return f.Channels[i].Bad
			}
		}
	}
	return ""
}

// railed reports whether a channel sat on its rail wherever Open looked in the first file.
func (in *Input) railed(name string) bool {
	i := slices.Index(in.files[0].names, name)
	return i >= 0 && in.files[0].railed[i]
}

// NamesElectrodes reports whether any channel has a name of the 10-05 system.
func (in *Input) NamesElectrodes() bool {
	return slices.ContainsFunc(in.files[0].names, montage.IsElectrode)
}

// refuseBad returns an error if the file marks one of these columns as bad.
func (f *file) refuseBad(columns []int) error {
	var names, pairs []string
	by := ""
	for _, c := range columns {
		if f.Channels[c].Bad != "" {
			by, names, pairs = f.Channels[c].Bad, append(names, f.names[c]), append(pairs, f.names[c]+"="+f.names[c])
		}
	}
	if names == nil {
		return nil
	}
	return option.Errorf("%w: %s marks %s as bad; choose another %v, or use the channel all the same with %v",
		ErrBadChannel, by, plain.List(names), option.Name("model"), option.Try("channels", strings.Join(pairs, ",")))
}

// warnOfUnusable names the flat, railed and bad channels.
func (s *Sitting) warnOfUnusable() {
	var bad []string
	used, unused := map[string][]string{}, map[string][]string{} // by fault
	const flat, railed = "flat or missing", "railed throughout"
	for _, name := range s.in.Flat() {
		fault := flat
		if s.in.railed(name) {
			fault = railed
		}
		switch by := s.in.markedBad(name); {
		case by != "":
			bad = append(bad, fmt.Sprintf("%s (by %s)", name, by))
		case slices.ContainsFunc(s.spec.Channels, func(c string) bool { return montage.Same(c, name) }):
			used[fault] = append(used[fault], name)
		default:
			unused[fault] = append(unused[fault], name)
		}
	}
	for _, fault := range []string{flat, railed} {
		if used[fault] != nil {
			s.warnf("%s, but needed by the model: %s; check the electrodes, or choose another --model", fault, plain.List(used[fault]))
		}
		if unused[fault] != nil {
			s.warnf("%s, and left out: %s", fault, plain.List(unused[fault]))
		}
	}
	if bad != nil {
		s.warnf("marked as bad, and left out: %s", plain.List(bad))
	}
}

// IsElectrode reports whether a channel's name is one of the 10-05 system, however it is spelt.
func IsElectrode(name string) bool { return montage.IsElectrode(montage.Canonical(name)) }
