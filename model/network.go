package model

import (
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/model/conformer"
)

// readNetwork adds the file's Conformer, if it has one, to an otherwise complete model.
func (m *Model) readNetwork(r *reader) {
	archive, ok := r.arrays.(*npz.Archive)
	if !ok || r.err != nil {
		return
	}
	if m.Network, r.err = conformer.FromArchive(archive); m.Network == nil {
		return
	}
	m.Arch = Conformer
	if channels, _, classes := m.Network.Shape(); channels != m.ChannelCount() || classes != len(m.Classes) {
		r.failf("the Conformer has %d channels and %d classes, and the rest of the model %d and %d",
			channels, classes, m.ChannelCount(), len(m.Classes))
	}
}
