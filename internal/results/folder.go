package results

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/option"
)

// Version is the format of a results folder.
const Version = 1

// Record says what a run was asked to do and, once it has a Checksum, what it did.
type Record struct {
	Version  int       `json:"version"`
	Study    string    `json:"study"` // fingerprint of the inputs and settings, the same in every shard
	Shard    int       `json:"shard"` // from 1
	Shards   int       `json:"shards"`
	Started  time.Time `json:"started"`
	Data     string    `json:"data"`
	Settings any       `json:"settings"`
	Folds    []Fold    `json:"folds"`
	Notes    []string  `json:"notes"` // what a reader of the scores should know
	Rows     int       `json:"rows"`
	Checksum string    `json:"checksum"` // SHA-256 of the scores

	Dir string `json:"-"`
}

// Fold names the subjects that one model scored.
type Fold struct {
	Subjects []string `json:"subjects"`
	Model    string   `json:"model"`
}

// Charts are the base names of a report's figures.
var Charts = []string{"gain", "differences", "accuracy", "sweep-lr", "sweep-buffer", "calibration"}

func (r *Record) path(name, extension string) string {
	if r.Shards > 1 {
		name = fmt.Sprintf("%s-%d-of-%d", name, r.Shard, r.Shards)
	}
	return filepath.Join(r.Dir, name+extension)
}

// Scores returns the path of the run's table of scores.
func (r *Record) Scores() string { return r.path("scores", ".csv") }

func load(path string) (*Record, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	r := &Record{Dir: filepath.Dir(path)}
	err = json.Unmarshal(data, r)
	switch {
	case r.Version > Version:
		return nil, fmt.Errorf("%s: results of format %d need a newer ospdim", path, r.Version)
	case err != nil || r.Version < 1 || r.Shard < 1 || r.Shard > r.Shards || r.Shards > MostShards ||
		r.path("study", ".json") != filepath.Clean(path):
		return nil, fmt.Errorf("%s is not the record of a study; remove it, or run ospdim eval again", path)
	}
	return r, nil
}

// MostShards is the greatest number of shards of one study.
const MostShards = 10000

func (r *Record) save() error {
	r.Version = Version
	return atomicfile.Write(r.path("study", ".json"), func(w io.Writer) error {
		e := json.NewEncoder(w)
		e.SetIndent("", "  ")
		return e.Encode(r)
	})
}

// Begin claims the run's file names, moving aside whatever another study left under them.
func (r *Record) Begin(say func(string)) error {
	if err := os.MkdirAll(r.Dir, 0o777); err != nil {
		return fmt.Errorf("cannot make the results folder: %w", err)
	}
	old, err := load(r.path("study", ".json"))
	if err == nil && old.Study == r.Study {
		old.Started = r.Started
		return old.save()
	}
	if err := r.setAside("files from other inputs or settings", say); err != nil {
		return err
	}
	return r.save()
}

// Finish stores the scores that write gives. It calls write twice, first to see
// whether they differ from those that are there.
func (r *Record) Finish(write func(io.Writer) error, say func(string)) error {
	sum := sha256.New()
	if err := write(sum); err != nil {
		return err
	}
	r.Checksum = hex.EncodeToString(sum.Sum(nil))
	if old, err := Checksum(r.Scores()); err == nil && old != r.Checksum {
		if err := r.setAside("scores that differ from the new ones", say); err != nil {
			return err
		}
	}
	if err := atomicfile.Write(r.Scores(), write); err != nil {
		return err
	}
	return r.save()
}

// Checksum returns the SHA-256 of a file.
func Checksum(path string) (string, error) {
	f, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer f.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, f)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// setAside moves the files that the run and its report would replace.
func (r *Record) setAside(what string, say func(string)) error {
	paths := []string{r.Scores()}
	if r.Shards == 1 {
		paths = append(paths, filepath.Join(r.Dir, "summary.csv"), filepath.Join(r.Dir, "differences.csv"), filepath.Join(r.Dir, "calibration.csv"))
		for _, chart := range Charts {
			paths = append(paths, r.path(chart, ".svg"), r.path(chart, ".png"), r.path(chart, ".pdf"))
		}
	}
	var dir string
	var moved []string
	for _, path := range append(paths, r.path("study", ".json")) {
		if _, err := os.Lstat(path); err != nil {
			continue
		}
		var err error
		if dir == "" {
			dir, err = numberedFolder(filepath.Join(r.Dir, "earlier"))
		}
		if err == nil {
			err = os.Rename(path, filepath.Join(dir, filepath.Base(path)))
		}
		if err != nil {
			return option.Errorf("cannot move %s out of the way (%w); choose another %v", path, err, option.Name("out"))
		}
		moved = append(moved, filepath.Base(path))
	}
	if len(moved) > 3 {
		moved = append(moved[:2], fmt.Sprintf("%d more", len(moved)-2))
	}
	if dir != "" {
		say(fmt.Sprintf("%s held %s; moved them (%s) to %s", r.Dir, what, strings.Join(moved, ", "), dir))
	}
	return nil
}

func numberedFolder(parent string) (string, error) {
	if err := os.MkdirAll(parent, 0o777); err != nil {
		return "", err
	}
	for n := 1; ; n++ {
		dir := filepath.Join(parent, strconv.Itoa(n))
		if err := os.Mkdir(dir, 0o777); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}
