package dataset

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	hostList     = "SHA256SUMS.txt"
	maxListBytes = 8 << 20
)

var sumLine = regexp.MustCompile(`(?m)^[ \t]*([0-9a-fA-F]{64})[ \t]+\*?(\S[^\r\n]*)`)

// parseSums reads lines as sha256sum prints them. It keys them by base name,
// which is unique within each set.
func parseSums(list string) map[string]string {
	sums := map[string]string{}
	for _, m := range sumLine.FindAllStringSubmatch(strings.NewReplacer("\r", "\n", `\`, "/").Replace(list), -1) {
		sums[path.Base(strings.TrimSpace(m[2]))] = strings.ToLower(m[1])
	}
	return sums
}

// readSums gives each file its sum from the list at path.
func readSums(files []file, path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	list, err := io.ReadAll(transform.NewReader(io.LimitReader(f, maxListBytes), unicode.BOMOverride(transform.Nop)))
	if err != nil {
		return err
	}
	return assignSums(files, string(list))
}

func assignSums(files []file, list string) error {
	sums := parseSums(list)
	for _, f := range files {
		if name := path.Base(f.remote); sums[name] == "" {
			return fmt.Errorf("the list has no SHA-256 for %s, in the form that sha256sum prints", name)
		}
	}
	for i, f := range files {
		files[i].sum = sums[path.Base(f.remote)]
	}
	return nil
}

// findSums gives each file its sum: from the user's list, the built-in one or the
// host's. The host's is kept, so that a finished folder needs no network.
func (j *job) findSums(ctx context.Context, builtIn string, files []file) error {
	if j.Sums != "" {
		if err := readSums(files, j.Sums); err != nil {
			return fmt.Errorf("%s: %w", j.Sums, err)
		}
		return nil
	}
	if builtIn != "" {
		return assignSums(files, builtIn)
	}
	kept := j.keptList()
	if readSums(files, kept) == nil {
		return nil
	}
	return j.download(ctx, hostList, kept, maxListBytes, func(path string) error { return readSums(files, path) }, func(_, _ int64) {})
}

func (j *job) keptList() string { return filepath.Join(j.Dir, "."+hostList) }

type wrongSum struct{ error }

// verify says how the file at path differs from f. Without a sum, any file will do.
func (f file) verify(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return os.ErrNotExist
	}
	r, err := os.Open(path)
	if err != nil {
		return err
	}
	defer r.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, r); err != nil {
		return err
	}
	if got := hex.EncodeToString(hash.Sum(nil)); f.sum != "" && got != f.sum {
		return wrongSum{fmt.Errorf("its SHA-256 is %s, not %s", got, f.sum)}
	}
	return nil
}
