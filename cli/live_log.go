package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"
)

// defaultLogPath returns a new name in the user's state folder, which only they can enter.
func defaultLogPath() (string, error) {
	dir, err := os.Getenv("XDG_STATE_HOME"), error(nil)
	switch {
	case filepath.IsAbs(dir):
	case runtime.GOOS == "windows" || runtime.GOOS == "darwin":
		dir, err = os.UserConfigDir()
	default:
		dir, err = os.UserHomeDir()
		dir = filepath.Join(dir, ".local", "state")
	}
	if dir = filepath.Join(dir, "ospdim"); err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return "", fmt.Errorf("there is nowhere to keep the log (%w); name a file with --log", err)
	}
	return filepath.Join(dir, fmt.Sprintf("live-%s-%d.jsonl", time.Now().Format("20060102-150405"), os.Getpid())), nil
}
