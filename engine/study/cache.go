package study

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/ospdim/ospdim/internal/results"
)

// fingerprint names a list of values by their content.
func fingerprint(parts ...any) string {
	data, err := json.Marshal(parts)
	if err != nil {
		panic(err) // settings are checked first, so none is NaN
	}
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:12])
}

// fingerprintInput covers how trials are cut; the bytes of every file beside a
// recording, since headers and samples may be in different files; and the cues,
// whose labels may come from another folder. It does not depend on where the
// corpus is.
func fingerprintInput(ctx context.Context, c *Corpus, progress func(float64)) (string, error) {
	sum, seen := fingerprint(c.Spec, c.input, c.cues), map[string]bool{}
	for i, g := range c.Groups {
		progress(float64(i) / float64(len(c.Groups)))
		for _, file := range g.Files {
			sum = fingerprint(sum, g.Subject, g.Session, filepath.Base(file))
			dir := filepath.Dir(file)
			if seen[dir] {
				continue
			}
			seen[dir] = true
			entries, err := os.ReadDir(dir)
			if err != nil {
				return "", err
			}
			for _, entry := range entries {
				if err := ctx.Err(); err != nil {
					return "", err
				}
				path := filepath.Join(dir, entry.Name())
				if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || strings.HasPrefix(entry.Name(), ".") {
					continue
				}
				// A file that cannot be read feeds no score either.
				content, _ := results.Checksum(path)
				sum = fingerprint(sum, entry.Name(), content)
			}
		}
	}
	return sum, nil
}

// program fingerprints the running executable: another build may compute other numbers.
var program = sync.OnceValues(func() (string, error) {
	path, err := os.Executable()
	if err != nil {
		return "", err
	}
	return results.Checksum(path)
})

// cache is the folder of fold models and played streams. It can be deleted.
type cache struct{ dir, build string }

func openCache(out string) (cache, error) {
	build, err := program()
	if err != nil {
		return cache{}, fmt.Errorf("cannot read this program to fingerprint it: %w", err)
	}
	c := cache{filepath.Join(out, "cache"), build[:8]}
	return c, os.MkdirAll(c.dir, 0o777)
}

// path returns the file for whatever this build makes from the given values.
func (c cache) path(kind, extension string, from ...any) string {
	return filepath.Join(c.dir, kind+"-"+fingerprint(from...)+"-"+c.build+extension)
}

// ofAnyBuild returns the files that any build made in place of path.
func (c cache) ofAnyBuild(path string) (paths []string) {
	prefix := strings.TrimSuffix(filepath.Base(path), c.build+filepath.Ext(path))
	entries, _ := os.ReadDir(c.dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), prefix) {
			paths = append(paths, filepath.Join(c.dir, entry.Name()))
		}
	}
	return paths
}
