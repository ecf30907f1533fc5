package format

import (
	"bytes"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func refuseHDF5(path string) error {
	from, stem := pasteable(path)
	return fmt.Errorf("%w; convert it in MATLAB with: s = load('%s', '-mat'); save('%s_v7%s', '-struct', 's', '-v7')",
		matfile.ErrHDF5, from, stem, filepath.Ext(from))
}

// isFIF looks for the first tag, the file's id: kind 100, type 31, 20 bytes.
func isFIF(head []byte) bool {
	return bytes.HasPrefix(head, []byte("\x00\x00\x00\x64\x00\x00\x00\x1f\x00\x00\x00\x14"))
}

func refuseFIF(_ *raw.Recording, src raw.Source, _ raw.Options) error {
	from, stem := pasteable(src.Path)
	read, keys := "io.read_raw_fif", "onset=r.annotations.onset-r.first_time, description=list(r.annotations.description)"
	if strings.HasSuffix(stem, "epo") {
		read, keys = "read_epochs", "tmin=r.tmin, y=[{v: k for k, v in r.event_id.items()}[c] for c in r.events[:, 2]]"
	}
	return fmt.Errorf(`FIF is not read; convert it with: python3 -c "import mne, numpy; r = mne.%s('%s', preload=True).pick_types(eeg=True, stim=True); `+
		`numpy.savez('%s.npz', X=r.get_data(), sfreq=r.info['sfreq'], ch_names=r.ch_names, %s)"`, read, from, stem, keys)
}

var harmless = regexp.MustCompile(`^[\pL\pN_ ./:+-]+$`)

// pasteable returns a path, and the same without extension, for a line that
// the user will run. A name that could act as code gives way to a stand-in.
func pasteable(path string) (full, stem string) {
	if path = filepath.ToSlash(path); !harmless.MatchString(path) {
		path = "FILE"
	}
	return path, path[:strings.LastIndex(path, "/")+1] + raw.Stem(path)
}
