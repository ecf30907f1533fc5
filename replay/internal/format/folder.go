package format

import (
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ospdim/ospdim/internal/npz"
)

var recordingName = regexp.MustCompile(`(?i)\.(edf|bdf|npy|npz)(\.gz)?$`)

// IsRecording reports whether a folder walk should open path. It is false for
// companion files and models. It is true for a damaged recording, so that Open
// reports it and it is not passed over in silence.
func IsRecording(path string) bool {
	if strings.HasPrefix(filepath.Base(path), ".") {
		return false
	}
	if archive, err := npz.Open(path); err == nil {
		defer archive.Close()
		return len(archive.Keys()) > 0 && !archive.Has("head_weight")
	}
	return recordingName.MatchString(path)
}
