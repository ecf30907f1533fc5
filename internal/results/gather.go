package results

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
)

// Set is the scores that a report is made from.
type Set struct {
	Files []string
	Notes []string
	Rows  int // that the study wrote; 0 if that is unknown
	// Missing says which shards are absent, if any are.
	Missing string
}

// Gather finds the scores at the given paths: results folders, or one table.
// When it finds every shard of a study, it merges them into the folder out.
func Gather(paths []string, out string, say func(string)) (Set, error) {
	var records []*Record
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return Set{}, fmt.Errorf("cannot read %s: %w", path, errors.Unwrap(err))
		}
		if !info.IsDir() && len(paths) == 1 {
			return Set{Files: paths}, nil
		}
		found, err := recordsIn(path)
		if err != nil {
			return Set{}, err
		}
		if len(found) == 0 {
			table := filepath.Join(path, "scores.csv")
			if _, err := os.Stat(table); err == nil && len(paths) == 1 {
				return Set{Files: []string{table}}, nil
			}
			return Set{}, fmt.Errorf("%s holds no results; give the folder that ospdim eval wrote", path)
		}
		records = append(records, found...)
	}

	// Of a merged run and its last shard, which have the same time, the first wins.
	slices.SortStableFunc(records, func(a, b *Record) int {
		if c := b.Started.Compare(a.Started); c != 0 {
			return c
		}
		return a.Shards - b.Shards
	})
	latest := records[0]
	if n := len(slices.DeleteFunc(slices.Clone(records), func(r *Record) bool { return r.Study == latest.Study })); n > 0 {
		say(fmt.Sprintf("ignoring %d earlier runs with other inputs or settings than %s", n, latest.path("study", ".json")))
	}
	if latest.Shards == 1 && latest.finished() {
		return Set{Files: []string{latest.Scores()}, Notes: latest.Notes, Rows: latest.Rows}, nil
	}
	for _, r := range records { // the merged table may have been deleted
		if r.Study == latest.Study && r.Shards > 1 {
			return merge(r, records, out, say)
		}
	}
	return Set{}, fmt.Errorf("the study in %s has no scores.csv yet; run the same ospdim eval again, and it goes on where it stopped", latest.Dir)
}

func (r *Record) finished() bool {
	_, err := os.Stat(r.Scores())
	return r.Checksum != "" && err == nil
}

var recordName = regexp.MustCompile(`^study(-\d+-of-\d+)?\.json$`)

func recordsIn(dir string) (records []*Record, err error) {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if recordName.MatchString(entry.Name()) {
			r, err := load(filepath.Join(dir, entry.Name()))
			if err != nil {
				return nil, err
			}
			records = append(records, r)
		}
	}
	return records, err
}

// merge joins the shards that belong with first. Each holds a range of folds,
// so end to end they are the rows of a single run.
func merge(first *Record, records []*Record, out string, say func(string)) (Set, error) {
	whole := *first
	whole.Dir, whole.Shard, whole.Shards, whole.Folds = out, 1, 1, nil
	var set Set
	var missing []string
	for shard := 1; shard <= first.Shards; shard++ {
		i := slices.IndexFunc(records, func(r *Record) bool {
			return r.Study == first.Study && r.Shards == first.Shards && r.Shard == shard && r.finished()
		})
		if i < 0 {
			missing = append(missing, strconv.Itoa(shard)+"/"+strconv.Itoa(first.Shards))
			continue
		}
		r := records[i]
		if sum, err := Checksum(r.Scores()); err != nil || sum != r.Checksum {
			return Set{}, option.Errorf("%s has changed since it was written; run ospdim eval %v again to restore it", r.Scores(), option.Try("shard", fmt.Sprintf("%d/%d", shard, r.Shards)))
		}
		set.Files, set.Rows, whole.Folds = append(set.Files, r.Scores()), set.Rows+r.Rows, append(whole.Folds, r.Folds...)
		for _, note := range r.Notes {
			if !slices.Contains(set.Notes, note) {
				set.Notes = append(set.Notes, note)
			}
		}
	}
	if len(missing) > 0 {
		set.Missing = "missing or unfinished shards: " + strings.Join(missing, ", ")
		return set, nil
	}
	whole.Rows, whole.Notes, whole.Checksum = set.Rows, set.Notes, ""
	if err := whole.Begin(say); err != nil {
		return Set{}, err
	}
	err := whole.Finish(func(w io.Writer) error {
		for i, path := range set.Files {
			if err := copyRows(w, path, i == 0); err != nil {
				return err
			}
		}
		return nil
	}, say)
	set.Files = []string{whole.Scores()}
	return set, err
}

func copyRows(w io.Writer, path string, withHeader bool) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	r := bufio.NewReader(f)
	if !withHeader {
		if _, err := r.ReadString('\n'); err != nil {
			return err
		}
	}
	_, err = r.WriteTo(w)
	return err
}
