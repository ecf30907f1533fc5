package matlab

import (
	"cmp"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// artefact is a first and a last sample of the original recording, counted from 1.
type artefact struct{ first, last float64 }

// history returns a struct's cfg and the cfgs of the steps before it.
func history(s *scope) (cfgs []matfile.Value) {
	for cfg := s.Field("cfg"); cfg.Class == matfile.Struct && len(cfgs) < 30; cfg = cfg.Field("previous") {
		cfgs = append(cfgs, cfg)
	}
	return cfgs
}

// markedArtefacts returns the stretches in every artfctdef, in order and without overlaps.
func markedArtefacts(s *scope) (merged []artefact) {
	var all []artefact
	for _, cfg := range history(s) {
		for _, kind := range cfg.Field("artfctdef").All() {
			table := kind.Field("artifact")
			if values := table.Floats(); len(table.Dims) == 2 && table.Dims[1] >= 2 && len(values) == table.Len() {
				for i, rows := 0, table.Dims[0]; i < rows && len(all) < raw.MaxEvents; i++ {
					if a := (artefact{values[i], values[rows+i]}); a.first <= a.last {
						all = append(all, a)
					}
				}
			}
		}
	}
	slices.SortFunc(all, func(a, b artefact) int { return cmp.Compare(a.first, b.first) })
	for _, a := range all {
		if n := len(merged) - 1; n >= 0 && a.first <= merged[n].last {
			merged[n].last = max(merged[n].last, a.last)
		} else {
			merged = append(merged, a)
		}
	}
	return merged
}

// addFieldTripArtefacts makes bad spans of the marked artefacts that the trials still hold.
func addFieldTripArtefacts(rec *raw.Recording, s *scope, trials []stretch, rate float64) {
	marked, kept := markedArtefacts(s), s.Field("sampleinfo").Floats()
	if len(marked) == 0 {
		return
	}
	for i, t := range trials {
		if len(kept) != 2*len(trials) || kept[len(trials)+i]-kept[i]+1 != float64(t.count) {
			rec.Warnf("cfg.artfctdef marks artefacts, but no sampleinfo says where they lie, so they are kept; if you have not yet, remove them with ft_rejectartifact before resampling")
			return
		}
		first, last, origin := kept[i], kept[len(trials)+i], 0.0
		if all := rec.Trials; all != nil {
			origin = float64(i*all.Samples)/rate + t.start - all.Tmin
		}
		j, _ := slices.BinarySearchFunc(marked, first, func(a artefact, first float64) int { return cmp.Compare(a.last, first) })
		for ; j < len(marked) && marked[j].first <= last && len(rec.Bad) < raw.MaxEvents; j++ {
			from, to := max(marked[j].first, first), min(marked[j].last, last)
			rec.Bad = append(rec.Bad, raw.Event{Onset: origin + (from-first)/rate, Duration: (to - from + 1) / rate, Label: "artfctdef"})
		}
	}
}
