package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// inLocale returns all that a command prints to real files.
func inLocale(t *testing.T, locale string, args ...string) string {
	t.Helper()
	t.Setenv("LC_ALL", locale)
	t.Setenv("WT_SESSION", "")
	file, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	Main(args, file, file)
	file.Close()
	text, _ := os.ReadFile(file.Name())
	return string(text)
}

func TestTextIsASCIIUnlessTheLocaleIsUTF8(t *testing.T) {
	lines := [][]string{{"info", "testdata/trials-v1/simulated.npz"}, {"info", "eegmmidb-3"}}
	for _, cmd := range rootCommand().Commands() {
		lines = append(lines, []string{cmd.Name(), "--help"})
	}
	other, symbols := regexp.MustCompile(`.*[^\x00-\x7f].*`), 0
	for _, args := range lines {
		text, full := inLocale(t, "C", args...), inLocale(t, "en_GB.UTF-8", args...)
		if line := other.FindString(text); line != "" {
			t.Errorf("%q prints %q", args, line)
		}
		if symbols += len(other.FindAllString(full, -1)); strings.Count(text, "?") != strings.Count(full, "?") {
			t.Errorf("%q prints a symbol that has no stand-in:\n%s", args, text)
		}
	}
	if symbols == 0 {
		t.Error("a UTF-8 locale gets ASCII too")
	}
}

func TestJSONIsTheSameInEveryLocale(t *testing.T) {
	t.Setenv("XDG_STATE_HOME", t.TempDir())
	for _, command := range []string{"info --json", "replay"} {
		args := strings.Fields(command + " testdata/trials-v1/simulated.npz --model testdata/log-v1/model.npz --events left_hand=left_hand,right_hand=right_hand,Füße=left_hand")
		if text := inLocale(t, "C", args...); !strings.Contains(text, `names \"Füße\"`) {
			t.Errorf("%s changed its JSON:\n%.2000s", command, text)
		}
	}
}
