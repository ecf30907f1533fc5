package termtest

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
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
	if errors.Is(exec.Command(path, "--version").Run(), syscall.ENOEXEC) {
		return emulated(t, path)
	}
	return path
}

// emulated returns a script that runs a binary for another processor, as go test -exec runs the tests.
func emulated(t testing.TB, path string) string {
	t.Helper()
	qemu, err := exec.LookPath("qemu-aarch64-static")
	if err != nil {
		t.Skip("the binary is for another processor, and qemu-aarch64-static is absent")
	}
	if err := os.WriteFile(path+".sh", fmt.Appendf(nil, "#!/bin/sh\nexec %q %q \"$@\"\n", qemu, path), 0o755); err != nil {
		t.Fatal(err)
	}
	return path + ".sh"
}
