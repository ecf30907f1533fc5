package atomicfile

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// writeAsANewProcess writes a file in dir, and returns the hidden files that remain.
func writeAsANewProcess(t *testing.T, dir string) []string {
	t.Helper()
	cleared.Clear()
	if err := Write(filepath.Join(dir, "other"), func(io.Writer) error { return nil }); err != nil {
		t.Fatal(err)
	}
	hidden, _ := filepath.Glob(filepath.Join(dir, ".*"))
	return hidden
}

func backdate(t *testing.T, paths ...string) {
	t.Helper()
	for _, path := range paths {
		if err := os.Chtimes(path, time.Time{}, time.Now().Add(-2*abandonedAfter)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAKilledWritersFileIsClearedAndARunningOnesIsNot(t *testing.T) {
	if path := os.Getenv("ATOMICFILE_WRITE"); path != "" {
		t.Fatal(Write(path, func(w io.Writer) error {
			fmt.Println("writing")
			_, err := io.Copy(w, os.Stdin)
			return err
		}))
	}
	dir := t.TempDir()
	writer := exec.Command(os.Args[0], "-test.run="+t.Name())
	writer.Env = append(os.Environ(), "ATOMICFILE_WRITE="+filepath.Join(dir, "f"))
	in, _ := writer.StdinPipe()
	defer in.Close()
	out, _ := writer.StdoutPipe()
	if err := writer.Start(); err != nil {
		t.Fatal(err)
	}
	if line, _ := bufio.NewReader(out).ReadString('\n'); line != "writing\n" {
		t.Fatalf("the writer said %q", line)
	}
	hidden := writeAsANewProcess(t, dir)
	if len(hidden) != 2 {
		t.Errorf("a running writer has %q, want its file and its lock", hidden)
	}
	backdate(t, hidden...)
	if hidden = writeAsANewProcess(t, dir); len(hidden) != 2 {
		t.Errorf("a writer that has stalled for days has %q", hidden)
	}
	for _, path := range hidden {
		if err := os.Chtimes(path, time.Time{}, time.Now()); err != nil {
			t.Fatal(err)
		}
	}
	_, _ = writer.Process.Kill(), writer.Wait()
	if hidden = writeAsANewProcess(t, dir); len(hidden) != 0 {
		t.Errorf("a killed writer's %q remain", hidden)
	}
}

func TestFilesWithoutATrustedLockGoOnlyWhenOld(t *testing.T) {
	random := "." + strings.Repeat("A", 26)
	for name, c := range map[string]struct {
		files []string
		stay  int // once they are old
	}{
		"from another host":      {[]string{random + "-00000000.partial", random + "-00000000.partial.lock"}, 0},
		"from the first release": {[]string{random + ".partial"}, 0},
		"without a lock file":    {[]string{random + "-" + thisHost() + ".partial"}, 0},
		"about to be locked":     {[]string{random + "-" + thisHost() + ".partial.lock"}, 0},
		"another program's":      {[]string{".notes.partial", ".notes.partial.lock"}, 2},
	} {
		dir := t.TempDir()
		for _, file := range c.files {
			if err := os.WriteFile(filepath.Join(dir, file), nil, 0o666); err != nil {
				t.Fatal(err)
			}
		}
		hidden := writeAsANewProcess(t, dir)
		if len(hidden) != len(c.files) {
			t.Errorf("%s: of the new files, %q remain", name, hidden)
		}
		backdate(t, hidden...)
		if hidden = writeAsANewProcess(t, dir); len(hidden) != c.stay {
			t.Errorf("%s: of the old files, %q remain", name, hidden)
		}
	}
}
