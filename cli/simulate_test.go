package cli

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestSimulatedSubjectsAreNotPutAmongRealOnes(t *testing.T) {
	dir := t.TempDir()
	if err := os.Mkdir(filepath.Join(dir, "S001"), 0o777); err != nil {
		t.Fatal(err)
	}
	_, message := execute(t, 1, "simulate", "--eeg", "--out", dir, "--subjects", "1", "--cues", "2")
	if entries, _ := os.ReadDir(dir); len(entries) != 1 || !strings.Contains(message, "S001") {
		t.Errorf("the folder holds %v, and the message is %q", entries, message)
	}
}
