package replay

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/testenv"
)

func tree(t *testing.T, files string) string {
	dir := filepath.Join(t.TempDir(), "ann")
	for name := range strings.FieldsSeq(files) {
		path := filepath.Join(dir, filepath.FromSlash(name))
		must(0, os.MkdirAll(filepath.Dir(path), 0o777))(t)
		must(0, os.WriteFile(path, []byte("x"), 0o666))(t)
	}
	return dir
}

func describe(groups []Group) string {
	var parts []string
	for _, g := range groups {
		names := slices.Clone(g.Files)
		for i := range names {
			names[i] = filepath.Base(names[i])
		}
		parts = append(parts, fmt.Sprint(g.Subject, ":", g.Session, names))
	}
	return strings.Join(parts, " ")
}

func TestFindGroupsRunsIntoSittings(t *testing.T) {
	for files, want := range map[string]string{
		"S007R12.edf S007R04.edf S007R04.edf.gz S007R08.edf.gz ._S007R04.edf notes.md": "S007:S007[S007R04.edf S007R08.edf.gz S007R12.edf]",
		"A01E.edf A01T.edf":                 "ann:A01T[A01T.edf] ann:A01E[A01E.edf]",
		"mi_run10.edf mi_run2.edf rest.edf": "ann:mi[mi_run2.edf mi_run10.edf] ann:rest[rest.edf]",
		"user1.edf user2.edf":               "ann:user1[user1.edf] ann:user2[user2.edf]",
		"day10/eeg.edf day9/eeg.edf":        "ann:day9/eeg.edf[eeg.edf] ann:day10/eeg.edf[eeg.edf]",
	} {
		if got := describe(must(Find([]string{tree(t, files)}))(t)); got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	}
	for _, files := range []string{"0.edf S001/S001R04.edf S002/S002R04.edf", "A01T.gdf A02T.gdf", "B0101T.gdf B0204E.gdf"} {
		_, err := Find([]string{tree(t, files)})
		wantError(t, err, "several people")
	}
	_, err := Find([]string{tree(t, "notes.md")})
	wantError(t, err, "no recording")
	_, err = Find([]string{"absent.edf"})
	wantError(t, err, "absent.edf: no such file")
}

func TestWalkReadsBIDS(t *testing.T) {
	dir := tree(t, `sub-10/eeg/sub-10_task-mi_eeg.edf derivatives/sub-2/x.edf code/x.edf participants.tsv
		sub-2/ses-a/eeg/sub-2_ses-a_task-mi_run-1_eeg.edf sub-2/ses-a/eeg/sub-2_ses-a_task-mi_run-2_eeg.edf
		sub-2/ses-a/eeg/sub-2_ses-a_task-mi_run-1_events.tsv sub-2/ses-b/eeg/sub-2_ses-b_task-mi_eeg.edf`)
	want := "sub-2:sub-2_ses-a_task-mi[sub-2_ses-a_task-mi_run-1_eeg.edf sub-2_ses-a_task-mi_run-2_eeg.edf] " +
		"sub-2:sub-2_ses-b_task-mi[sub-2_ses-b_task-mi_eeg.edf] sub-10:sub-10_task-mi[sub-10_task-mi_eeg.edf]"
	if got := describe(must(Walk(dir))(t)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	_, err := Walk(tree(t, "a.edf"))
	wantError(t, err, "<subject>")
}

func TestARealSitting(t *testing.T) {
	groups := must(Find([]string{testenv.Shared(t, "data/eegmmidb/S007")}))(t)
	in := must(Open(groups[0], Options{}))(t)
	defer in.Close()
	s := must(in.Cut(handSpec()))(t)
	cues := s.Cues()
	if len(cues) != 45 || cues[0].Onset != 4.2 || cues[44].End != 375 || cues[15].Begin != 125 || s.Warnings() != nil || len(in.Channels()) != 22 {
		t.Errorf("%d cues from %+v to %+v, with the warnings %q", len(cues), cues[0], cues[len(cues)-1], s.Warnings())
	}
}
