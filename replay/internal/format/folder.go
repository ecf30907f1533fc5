package format

import (
	"bytes"
	"cmp"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay/internal/fif"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sidecar"
	"github.com/ospdim/ospdim/replay/internal/table"
)

var (
	recordingName = regexp.MustCompile(`(?i)\.(edf|bdf|gdf|vhdr|ahdr|xdfz?|set|mat|fif|npy|npz)(\.gz)?$`)
	tableName     = regexp.MustCompile(`(?i)\.(csv|tsv|txt)(\.gz)?$`)
	bidsTable     = regexp.MustCompile(`(?i)(^|[_.])(events|channels|electrodes|scans|sessions|participants|physio|stim|beh|motion|scores)\.[ct]sv(\.gz)?$`)
	otherFIF      = regexp.MustCompile(`(?i)(^|[-_])(ave|cov|ica|eve|annot|proj|trans|fwd|inv|src|bem|sol|head|fiducials|info|dig|montage)\.fif(\.gz)?$`) // by MNE's conventions
	companionName = regexp.MustCompile(`(?i)\.(eeg|dat|vmrk|amrk|fdt)$`)
)

// Header returns the file to open in place of path: the .vhdr or .set beside a
// companion such as .eeg, .vmrk or .fdt, the first part of a split FIF file, and
// otherwise path itself.
func Header(path string) string {
	if !companionName.MatchString(path) {
		return fif.FirstPart(path)
	}
	stem := raw.Stem(path)
	if strings.EqualFold(filepath.Ext(path), ".fdt") {
		return cmp.Or(raw.Beside(path, stem+".set"), path)
	}
	return cmp.Or(raw.Beside(path, stem+".vhdr", stem+".ahdr", stem+".set"), path)
}

// IsRecording reports whether a folder walk should open path. It is false for
// companion files, labels, models, notes and unread formats. It is true for a damaged
// recording, so that Open reports it and it is not passed over in silence.
func IsRecording(path string) bool {
	name := filepath.Base(path)
	if strings.HasPrefix(name, ".") || bidsTable.MatchString(name) || otherFIF.MatchString(name) || Header(path) != path {
		return false
	}
	scratch := new(raw.Recording)
	defer scratch.Close()
	src, err := scratch.Open(path)
	if err != nil {
		return recordingName.MatchString(name)
	}
	if archive, err := npz.NewArchive(src, src.Size()); err == nil {
		return len(archive.Keys()) > 0 && !archive.Has("head_weight")
	}
	if matfile.IsHDF5(src) {
		return false
	}
	if recordingName.MatchString(name) {
		return !strings.EqualFold(filepath.Ext(name), ".mat") || !sidecar.IsLabels(path) && !strings.HasPrefix(name, "true_labels_")
	}
	head := peek(src)
	if tableName.MatchString(name) && isLongTable(head) {
		return true
	}
	return slices.ContainsFunc(readers, func(r reader) bool { return r.certain && r.match(head) })
}

// IsUnread reports whether a file or folder that is no recording holds EEG in a
// format that is known but not read. Open then says how to convert it.
func IsUnread(path string) bool {
	name := filepath.Base(path)
	if strings.HasPrefix(name, ".") {
		return false
	}
	if !recordingName.MatchString(name) {
		return refusal(name, nil, true) != nil
	}
	scratch := new(raw.Recording)
	defer scratch.Close()
	src, err := scratch.Open(path)
	return err == nil && matfile.IsHDF5(src)
}

// isLongTable tells samples from the short tables of notes that lie beside them.
func isLongTable(head []byte) bool {
	t, err := table.Sniff(bytes.NewReader(head))
	return err == nil && t.Width() > 1 && !t.ListsEvents() && (len(t.Rows) >= 150 || len(head) == headBytes)
}
