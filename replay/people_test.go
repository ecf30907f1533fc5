package replay

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPeopleAreToldFromOnePersonsSittings(t *testing.T) {
	for files, want := range map[string]string{
		"bob/a.edf cy/a.edf code/notes.md":                               "bob cy",
		"P10/P10-rec1.npz P2/P2-rec1.npz P3/notes.md":                    "P2 P3 P10",
		"sub-1/ses-1/eeg/a.edf sub-2/eeg/a.edf stimuli/a.edf":            "sub-1 sub-2",
		"S001R04.edf S001R08.edf S002R04.edf":                            "S001 S002",
		"A01T.gdf A01E.gdf A02T.gdf":                                     "A01 A02",
		"subject1.edf subject2_day1.edf subject2_day2.edf":               "subject1 subject2",
		"sub-1_eeg.edf sub-2_eeg.edf":                                    "sub-1 sub-2",
		"spare.edf S1/a.edf S2/a.edf":                                    "S1 S2",
		"copy1/S001R04.edf copy2/S001R04.edf":                            "copy1 copy2",
		"day1/eeg.edf day2/eeg.edf":                                      "",
		"ses-01/eeg/sub-1_ses-01_eeg.edf ses-02/eeg/sub-1_ses-2_eeg.edf": "",
		"2024-03-01/a.edf 2024-03-08/a.edf":                              "",
		"before/a.edf after/a.edf":                                       "",
		"A/S001R04.edf B/S001R08.edf":                                    "",
		"Monday/a.edf other/a.edf":                                       "",
		"a.edf old/a.edf spoilt/a.edf":                                   "",
		"S001R04.edf S001R08.edf":                                        "",
		"bob/a.edf":                                                      "",
	} {
		people, several, _ := People(tree(t, files))
		var names []string
		for _, p := range people {
			if several {
				names = append(names, p.Name)
			}
		}
		if got := strings.Join(names, " "); got != want {
			t.Errorf("%s: the people are %q, want %q", files, got, want)
		}
	}
}

func TestAFolderNamedAfterAPersonHoldsTheirSittings(t *testing.T) {
	for name, want := range map[string]bool{"P01": false, "S07": false, "subject_3": false, "VP12": false, "P300": true, "study2": true} {
		dir := tree(t, name+"/1/a.edf "+name+"/2/a.edf")
		if _, several, err := People(filepath.Join(dir, name)); err != nil || several != want {
			t.Errorf("%s holds several people: %v, %v", name, several, err)
		}
	}
}

func TestAFolderThatCannotBeListedSpoilsNoOtherPerson(t *testing.T) {
	dir := tree(t, "S1/a.edf S2/a.edf S3/a.edf")
	link := filepath.Join(dir, "S2", "b.edf")
	_ = os.Symlink("gone", link)
	if _, err := os.Readlink(link); err != nil {
		t.Skip("this system makes no symbolic links")
	}
	people, several, err := People(dir)
	if err != nil || !several || len(people) != 3 || len(people[2].Sittings) != 1 {
		t.Fatal(people, several, err)
	}
	wantError(t, people[1].Err, "b.edf: no such file")
	_, err = Walk(dir)
	wantError(t, err, "b.edf: no such file")
}
