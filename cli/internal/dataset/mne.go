package dataset

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
)

// mneLayout is where MNE-Python and MOABB keep a data set.
type mneLayout struct {
	setting string   // names a data folder for this set alone
	trees   []string // below a data folder; one for each address that the host has had, as each MOABB spells it
}

// folders returns the places where a copy of the host's tree may be: under
// the data folders named in the environment or MNE's settings, and the default one.
func (l mneLayout) folders() (folders []string) {
	var roots []string
	settings := map[string]any{}
	home, err := os.UserHomeDir()
	if err == nil {
		roots = append(roots, filepath.Join(home, "mne_data"))
		if text, err := os.ReadFile(filepath.Join(home, ".mne", "mne-python.json")); err == nil {
			_ = json.Unmarshal(text, &settings) // settings that MNE cannot read name no folder
		}
	}
	for _, key := range []string{l.setting, "MNE_DATA"} {
		configured, _ := settings[key].(string)
		roots = append(roots, os.Getenv(key), configured)
	}
	for _, root := range roots {
		// MNE expands ~ itself, so it is common where no shell has done so.
		if rest, ok := strings.CutPrefix(root, "~"); ok && err == nil && (rest == "" || os.IsPathSeparator(rest[0])) {
			root = home + rest
		}
		for _, tree := range l.trees {
			if root != "" {
				folders = append(folders, filepath.Join(root, filepath.FromSlash(tree)))
			}
		}
	}
	return folders
}
