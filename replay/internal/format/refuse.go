package format

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// An unread format is known by its first bytes, or else by its extension.
type unread struct {
	start     *regexp.Regexp
	extension string
	advice    string // in which FILE stands for the path, and STEM for that without its extension
}

func withMNE(format, reader, needs string) string {
	return fmt.Sprintf(`%s is not read; convert it with %s: python3 -c "import mne; mne.io.%s('FILE').save('STEM_raw.fif')"`, format, needs, reader)
}

const resave = `; convert it with: octave --eval "s = load('FILE'); save('-v7', 'STEM_v7.mat', '-struct', 's')"`

var unreads = []unread{
	{regexp.MustCompile(`^(RIFF|RF64)(?s:.{1,8})CNT `), "", withMNE("ANT Neuro's .cnt", "read_raw_ant", "MNE 1.9 or later and antio")},
	{regexp.MustCompile(`^Version 3\.0`), ".cnt", withMNE("Neuroscan's .cnt", "read_raw_cnt", "MNE")},
	{regexp.MustCompile(`(?i)^[^\x00]{0,200}<nedf`), ".nedf", withMNE("Neuroelectrics' .nedf", "read_raw_nedf", "MNE")},
	{nil, ".mff", withMNE("EGI's .mff", "read_raw_egi", "MNE")},
	{nil, ".ov", `OpenViBE's .ov is not read; convert it with OpenViBE's own script: openvibe-convert "FILE" "STEM.gdf"`},
	{regexp.MustCompile(`^Octave-1-[LB]|^# Created by Octave(?s:.*)(# ndims|# name(?s:.*)# name)`), "", "Octave's own format is not read" + resave},
	{nil, ".mat", "this is no MAT file of version 5 to 7, but perhaps of version 4 or one of Octave's own" + resave},
}

// refusal names the format of a file that is not read, or returns nil. If byName
// is set, the file's extension is enough.
func refusal(path string, head []byte, byName bool) error {
	if folder := filepath.Dir(path); byName && IsPackage(folder) {
		path = folder
	}
	for _, u := range unreads {
		if u.start != nil && u.start.Match(head) || byName && u.extension != "" && strings.EqualFold(filepath.Ext(path), u.extension) {
			return advise(u.advice, path)
		}
	}
	return nil
}

func advise(advice, path string) error {
	file, stem := pasteable(path)
	return fmt.Errorf("%s", strings.NewReplacer("FILE", file, "STEM", stem).Replace(advice))
}

// IsPackage reports whether a folder is one recording, as EGI's are.
func IsPackage(path string) bool {
	return strings.EqualFold(filepath.Ext(filepath.Clean(path)), ".mff")
}

// fromHDF5 is Python that saves a v7.3 file as v5: with its cells, struct arrays and
// text, all of which Octave would lose. HDF5 has the axes in the other order.
const fromHDF5 = `import h5py, numpy as np, scipy.io; f = h5py.File('FILE'); ` +
	`kind = lambda v: v.attrs.get('MATLAB_class'); ` +
	`cells = lambda v: np.frompyfunc(lambda r: get(f[r]), 1, 1)(v[()].T); ` +
	`fields = lambda v: {k: get(v[k]) for k in v if k[0].isalpha()} if any(map(kind, v.values())) or not len(v) else np.rec.fromarrays(list(map(cells, v.values())), names=list(v)); ` +
	`get = lambda v: fields(v) if hasattr(v, 'keys') else [] if 'MATLAB_empty' in v.attrs else cells(v) if v.dtype == object else [''.join(map(chr, r)) for r in v[()].T] if kind(v) == b'char' else v[()].T; ` +
	`scipy.io.savemat('STEM_v7EXT', get(f), long_field_names=True)`

func refuseHDF5(path string) error {
	file, _ := pasteable(path)
	advice := `convert it in MATLAB with: s = load('FILE', '-mat'); save('STEM_v7EXT', '-struct', 's', '-v7') or else with: python3 -c "` + fromHDF5 + `"`
	return fmt.Errorf("%w; %w", matfile.ErrHDF5, advise(strings.ReplaceAll(advice, "EXT", filepath.Ext(file)), path))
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
