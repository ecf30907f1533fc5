package termtest

import (
	"os/exec"
	"path/filepath"
	"testing"
)

// Build compiles the real ospdim binary into dir and returns its path. It takes
// a second or two, so share the result between the tests of a package.
func Build(t testing.TB, dir string) string {
	t.Helper()
	path := filepath.Join(dir, "ospdim.exe") // Windows needs the suffix, and no other system minds it
	out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", path, "github.com/ospdim/ospdim").CombinedOutput()
	if err != nil {
		t.Fatalf("building ospdim: %v\n%s", err, out)
	}
	return path
}
