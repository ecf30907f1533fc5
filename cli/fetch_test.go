package cli

import (
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay"
)

// fetchMirror serves one recording under every name, in an empty home folder.
// Every fetch in a test takes the arguments that it returns.
func fetchMirror(t *testing.T) (args []string, home string) {
	home = t.TempDir()
	for _, key := range []string{"HOME", "USERPROFILE", "XDG_CACHE_HOME", "LocalAppData", "MNE_DATA", "MNE_DATASETS_EEGBCI_PATH"} {
		t.Setenv(key, home)
	}
	recording, err := os.ReadFile(simulatedEDF(t, 2))
	if err != nil {
		t.Fatal(err)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/SHA256SUMS.txt" {
			_, _ = w.Write(recording)
			return
		}
		for i := range 4 * 15 {
			fmt.Fprintf(w, "%x S%03d/S%03[2]dR%02d.edf\n", sha256.Sum256(recording), i/15, i%15)
		}
	}))
	t.Cleanup(server.Close)
	return []string{"fetch", "--base-url", server.URL}, home
}

func TestFetchGivesAFolderOfSittings(t *testing.T) {
	fetch, home := fetchMirror(t)
	out, errs := execute(t, 0, append(fetch, "EEGMMIDB", "--subjects", "S003,1")...)
	dir := strings.TrimSpace(out)
	if !strings.HasPrefix(dir, home) || !strings.Contains(errs, "Licence: Open Data") || !strings.Contains(errs, "10.1109/TBME") {
		t.Fatalf("printed %q and %q", out, errs)
	}
	if err := os.WriteFile(filepath.Join(dir, "S001", ".S001R06.edf.part"), []byte("0       unfinished"), 0o666); err != nil {
		t.Fatal(err)
	}
	groups, err := replay.Walk(dir)
	if err != nil || len(groups) != 2 || groups[1].Subject != "S003" || len(groups[0].Files) != 3 {
		t.Errorf("sittings %+v, error %v", groups, err)
	}
}

func TestFetchUsage(t *testing.T) {
	fetch, _ := fetchMirror(t)
	for _, args := range [][]string{{}, {"bnci"}, {"eegmmidb", "bnci2014001"}, {"BNCI2014_001", "--subjects", "10"}, {"eegmmidb", "--subjects="}} {
		execute(t, 2, append(fetch, args...)...)
	}
	if got, err := parseSubjects("1-3, A07,B08 - B09", 9); err != nil || !slices.Equal(got, []int{1, 2, 3, 7, 8, 9}) {
		t.Errorf("subjects %v, error %v", got, err)
	}
	for _, list := range []string{"0", "3-1", "1-", "-2", "1,,2", "1.5", "1 2", "1-99999999999999999999"} {
		if got, err := parseSubjects(list, 9); err == nil {
			t.Errorf("%q gave %v", list, got)
		}
	}
}
