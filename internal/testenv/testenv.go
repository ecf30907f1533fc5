// Package testenv finds the files that tests read.
package testenv

import (
	"os"
	"path/filepath"
	"testing"
)

// Root returns the repository's top folder.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	for err == nil && dir != filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		dir = filepath.Dir(dir)
	}
	t.Fatal("no go.mod above the working folder")
	return ""
}

// Vectors returns the path of a file of reference vectors, such as "geometry.npz".
func Vectors(t testing.TB, name string) string {
	t.Helper()
	return filepath.Join(Root(t), "testdata", "reference", "vectors", name)
}

// Shared returns the path of a public recording in the folder "shared" beside
// the repository, and skips the test when it is not there.
func Shared(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(Root(t), "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("../shared/%s is absent: public recordings are not part of the repository", name)
	}
	return path
}
