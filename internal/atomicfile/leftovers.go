package atomicfile

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

// A killed process leaves its temporary file behind. To tell that from one in
// use, a writer holds a lock, which ends with the process. The lock is on a
// second file, because on Windows and on SMB shares it would block the writing.
//
// Cluster file systems may keep locks within one host. So the name says which
// host wrote the file, and another host's must also have lain untouched for long.

const (
	partialSuffix, lockSuffix = ".partial", ".lock"

	abandonedAfter = 24 * time.Hour
)

// temporaryName has the host in its second group. The first release wrote no host, and took no lock.
var temporaryName = regexp.MustCompile(`^(\.[A-Z2-7]{26}(?:-([0-9a-f]{8}))?\.partial)(?:\.lock)?$`)

var thisHost = sync.OnceValue(func() string {
	name, _ := os.Hostname()
	return fmt.Sprintf("%.4x", sha256.Sum256([]byte(name)))
})

// reserve returns a path for a temporary file in dir, which is safe from
// clearLeftovers until release is called.
func reserve(dir string) (path string, release func()) {
	path = filepath.Join(dir, "."+rand.Text()+"-"+thisHost()+partialSuffix)
	lock := flock.New(path+lockSuffix, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	if locked, _ := lock.TryLock(); !locked {
		_ = os.Remove(lock.Path()) // without a lock file, only its age can mark the file as abandoned
	}
	return path, func() {
		_ = lock.Unlock()
		_ = os.Remove(lock.Path())
	}
}

// cleared holds the folders that this process has cleared, so that writing many
// files does not list their folder each time.
var cleared sync.Map

// clearLeftovers removes the temporary files in dir whose writer is gone.
func clearLeftovers(dir string) {
	if _, done := cleared.LoadOrStore(dir, true); done {
		return
	}
	entries, _ := os.ReadDir(dir)
	for _, e := range entries {
		if m := temporaryName.FindStringSubmatch(e.Name()); m != nil {
			removeIfAbandoned(filepath.Join(dir, m[1]), m[2] == thisHost())
		}
	}
}

func removeIfAbandoned(path string, local bool) {
	// A writer makes its lock file, locks it, and only then makes its file. So a
	// free lock shows that the writer is gone only if the file was there before.
	_, err := os.Lstat(path)
	begun := err == nil
	lock := flock.New(path+lockSuffix, flock.SetFlag(os.O_RDWR))
	free, err := lock.TryLock()
	_ = lock.Unlock()
	if !free && err == nil {
		return
	}
	if begun && free && local || !isRecent(path) && !isRecent(lock.Path()) {
		_, _ = os.Remove(path), os.Remove(lock.Path())
	}
}

func isRecent(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && time.Since(info.ModTime()) < abandonedAfter
}
