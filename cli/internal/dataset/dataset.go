// Package dataset downloads public motor-imagery data sets into the layout
// DIR/<subject>/<files>.
//
// A download takes its name only once its SHA-256 is right, and until then is a
// hidden file that a later run continues. Nothing is asked of any host but the
// one in Options.BaseURL and those that it redirects to.
package dataset

import (
	_ "embed"
	"fmt"
	"path"
	"strings"
)

// A Set is one public data set.
type Set struct {
	Name     string
	Summary  string
	Subjects int    // numbered from 1
	URL      string // the publisher's value for Options.BaseURL
	Licence  string
	Citation string

	files func(subject int) (folder string, remote []string) // remote paths are below URL
	sums  string                                             // as sha256sum prints them; empty if the host has the list
	mne   mneLayout
}

//go:embed bnci.sha256
var bnciSums string

const bnciURL = "https://lampx.tugraz.at/~bci/database/"

var bnciLayout = mneLayout{"MNE_DATASETS_BNCI_PATH", []string{
	"MNE-bnci-data/~bci/database", "MNE-bnci-data/-bci/database", "MNE-bnci-data/database/data-sets",
}}

// Sets returns the data sets that can be fetched.
func Sets() []Set {
	return []Set{{
		Name: "bnci2014001", Subjects: 9, URL: bnciURL, files: bnciFiles("001-2014", "A"), sums: bnciSums, mne: bnciLayout,
		Summary:  "22 channels, 0.8 GB: hands, feet, tongue",
		Licence:  "CC BY-ND 4.0",
		Citation: "Tangermann et al. (2012), https://doi.org/10.3389/fnins.2012.00055",
	}, {
		Name: "bnci2015001", Subjects: 12, URL: bnciURL, files: bnciFiles("001-2015", "S"), sums: bnciSums, mne: bnciLayout,
		Summary:  "13 channels, 1.8 GB: right hand, feet",
		Licence:  "CC BY-NC-ND 4.0",
		Citation: "Faller et al. (2012), https://doi.org/10.1109/TNSRE.2012.2189584",
	}, {
		Name: "bnci2014004", Subjects: 9, URL: bnciURL, files: bnciFiles("004-2014", "B"), sums: bnciSums, mne: bnciLayout,
		Summary:  "3 channels, 0.5 GB: hands",
		Licence:  "CC BY-ND 4.0",
		Citation: "Leeb et al. (2007), https://doi.org/10.1109/TNSRE.2007.906956",
	}, {
		Name: "eegmmidb", Subjects: 109, URL: "https://physionet.org/files/eegmmidb/1.0.0/", files: imaginedFists,
		mne:     mneLayout{"MNE_DATASETS_EEGBCI_PATH", []string{"MNE-eegbci-data/files/eegmmidb/1.0.0", "MNE-eegbci-data/physiobank/database/eegmmidb"}},
		Summary: "64 channels, 0.8 GB: hands",
		Licence: "Open Data Commons Attribution 1.0",
		Citation: "Schalk et al. (2004), https://doi.org/10.1109/TBME.2004.827072; " +
			"and for PhysioNet, Goldberger et al. (2000), Circulation 101(23)",
	}}
}

// Credit returns the set's licence and citation, as lines of text.
func (s Set) Credit() string {
	return fmt.Sprintf("%s, from %s\nLicence: %s\nCite: %s\n", s.Name, s.URL, s.Licence, s.Citation)
}

// bnciFiles takes each subject's sittings from the list of sums.
func bnciFiles(set, letter string) func(int) (string, []string) {
	return func(subject int) (folder string, remote []string) {
		folder = fmt.Sprintf("%s%02d", letter, subject)
		for field := range strings.FieldsSeq(bnciSums) {
			if strings.HasPrefix(field, path.Join(set, folder)) {
				remote = append(remote, field)
			}
		}
		return folder, remote
	}
}

// imaginedFists names the runs of imagined left fist against right fist.
func imaginedFists(subject int) (folder string, remote []string) {
	folder = fmt.Sprintf("S%03d", subject)
	for _, run := range []int{4, 8, 12} {
		remote = append(remote, fmt.Sprintf("%s/%[1]sR%02d.edf", folder, run))
	}
	return folder, remote
}
