package dataset

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// TestMain lets no test connect to anything but this computer.
func TestMain(m *testing.M) {
	client.Transport = &http.Transport{DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
		if host, _, _ := net.SplitHostPort(address); !net.ParseIP(host).IsLoopback() {
			return nil, refusal{errors.New("tests stay on loopback")}
		}
		return new(net.Dialer).DialContext(ctx, network, address)
	}}
	firstPause = time.Millisecond
	os.Exit(m.Run())
}

const first, size = "S002/S002R04.edf", 90_000

var eegmmidb = Sets()[3]

func content(name string) []byte { return bytes.Repeat([]byte(path.Base(name)), size)[:size] }

func sumsOf(s Set) string {
	var list strings.Builder
	files, _ := s.list("", []int{1, 2, 3, 8})
	for _, f := range files {
		fmt.Fprintf(&list, "%x %s\n", sha256.Sum256(content(f.remote)), f.remote)
	}
	return list.String()
}

func serve(w http.ResponseWriter, r *http.Request) {
	body := content(r.URL.Path)
	if path.Base(r.URL.Path) == hostList {
		body = []byte(sumsOf(eegmmidb))
	}
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(body))
}

// A mirror is a local host for subject 2, and an empty home folder.
type mirror struct {
	Options
	home     string
	server   *httptest.Server
	warnings []string

	mu     sync.Mutex
	ranges []string // of each request for the first file
}

// newMirror leaves the requests for the first file, counted from 0, to answer.
func newMirror(t *testing.T, answer func(n int, w http.ResponseWriter, r *http.Request)) *mirror {
	m := &mirror{home: t.TempDir()}
	for key, value := range map[string]string{
		"HOME": m.home, "USERPROFILE": m.home, "MNE_DATA": "", bnciLayout.setting: "", eegmmidb.mne.setting: "",
	} {
		t.Setenv(key, value)
	}
	m.server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if answer == nil || r.URL.Path != "/tree/"+first {
			serve(w, r)
			return
		}
		m.mu.Lock()
		n := len(m.ranges)
		m.ranges = append(m.ranges, r.Header.Get("Range"))
		m.mu.Unlock()
		answer(n, w, r)
	}))
	t.Cleanup(m.server.Close)
	m.Options = Options{
		Dir: filepath.Join(t.TempDir(), "new"), BaseURL: m.server.URL + "/tree", Subjects: []int{2},
		Warn: func(message string) { m.warnings = append(m.warnings, message) },
	}
	return m
}

// fetch expects a tally, and returns the visible recordings, which it checks.
func (m *mirror) fetch(t *testing.T, s Set, want Tally) []string {
	t.Helper()
	if got, err := s.Fetch(t.Context(), m.Options); err != nil || got != want {
		t.Fatalf("fetched %+v, want %+v; error %v", got, want, err)
	}
	names, _ := fs.Glob(os.DirFS(m.Dir), "*/*")
	for _, name := range names {
		if got, _ := os.ReadFile(filepath.Join(m.Dir, name)); !bytes.Equal(got, content(name)) {
			t.Errorf("%s differs from the host's", name)
		}
	}
	return names
}

func put(t *testing.T, data []byte, elements ...string) string {
	t.Helper()
	name := filepath.Join(elements...)
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, data, 0o666)); err != nil {
		t.Fatal(err)
	}
	return name
}

func TestLayoutOfEverySet(t *testing.T) {
	for i, want := range []struct {
		files int
		names string
	}{
		{18, "A08/A08E.mat A08/A08T.mat"},
		{28, "S08/S08A.mat S08/S08B.mat S08/S08C.mat"},
		{18, "B08/B08E.mat B08/B08T.mat"},
		{327, "S008/S008R04.edf S008/S008R08.edf S008/S008R12.edf"},
	} {
		s, m, names := Sets()[i], newMirror(t, nil), strings.Fields(want.names)
		all, _ := s.list("", nil)
		if len(all) != want.files {
			t.Errorf("%s has %d files", s.Name, len(all))
		}
		m.Subjects = []int{8, 8}
		if s.sums != "" {
			if _, err := s.Fetch(t.Context(), m.Options); err == nil || !strings.Contains(err.Error(), "SHA-256") {
				t.Errorf("%s: made-up files against the published sums: error %v", s.Name, err)
			}
			m.Sums = put(t, []byte(sumsOf(s)), m.home, "sums")
		}
		if got := m.fetch(t, s, Tally{Downloaded: len(names)}); !slices.Equal(got, names) {
			t.Errorf("%s gave %v", s.Name, got)
		}
		if credit, _ := os.ReadFile(filepath.Join(m.Dir, "CREDIT.txt")); !bytes.Contains(credit, []byte(s.Licence)) {
			t.Errorf("%s: credit %q", s.Name, credit)
		}
	}
}

func TestASecondRunMendsAndAThirdNeedsNoHost(t *testing.T) {
	m := newMirror(t, nil)
	var fractions []float64
	m.Progress = func(fraction float64, _ string) { fractions = append(fractions, fraction) }
	m.fetch(t, eegmmidb, Tally{Downloaded: 3})
	if len(fractions) < 7 || !slices.IsSorted(fractions) || fractions[len(fractions)-1] != 1 {
		t.Errorf("progress %v", fractions)
	}
	put(t, []byte("damaged"), m.Dir, first)
	m.fetch(t, eegmmidb, Tally{Present: 2, Downloaded: 1})
	m.server.Close()
	m.fetch(t, eegmmidb, Tally{Present: 3})
	if len(m.warnings) != 1 || !strings.Contains(m.warnings[0], "replaced") {
		t.Errorf("warnings %q", m.warnings)
	}
}

func TestAWrongListIsNotKept(t *testing.T) {
	m := newMirror(t, nil)
	put(t, []byte(strings.ReplaceAll(sumsOf(eegmmidb), "a", "b")), m.Dir, "."+hostList)
	if _, err := eegmmidb.Fetch(t.Context(), m.Options); !errors.As(err, new(wrongSum)) {
		t.Fatalf("error %v", err)
	}
	m.fetch(t, eegmmidb, Tally{Downloaded: 3})
}

func TestCopiesFromMNE(t *testing.T) {
	m := newMirror(t, nil)
	configured, named := t.TempDir(), t.TempDir()
	put(t, fmt.Appendf(nil, `{"MNE_DATASETS_EEGBCI_PATH": %q}`, configured), m.home, ".mne/mne-python.json")
	t.Setenv("MNE_DATA", named)
	const tree = "MNE-eegbci-data/files/eegmmidb/1.0.0"
	put(t, content(first), m.home, "mne_data", tree, first)
	put(t, content("S002R08.edf"), configured, tree, "S002/S002R08.edf")
	short := put(t, content("S002R12.edf")[:100], named, tree, "S002/S002R12.edf")
	m.fetch(t, eegmmidb, Tally{Reused: 2, Downloaded: 1})
	if left, _ := os.ReadFile(short); len(left) != 100 || len(m.warnings) != 1 || !strings.Contains(m.warnings[0], short) {
		t.Errorf("the short copy now has %d bytes; warnings %q", len(left), m.warnings)
	}

	put(t, content("S002R12.edf"), short)
	m.server.Close()
	m.Dir = t.TempDir()
	m.fetch(t, eegmmidb, Tally{Reused: 3})
	if last := m.warnings[len(m.warnings)-1]; !strings.Contains(last, "unchecked") {
		t.Errorf("without the host's sums: warning %q", last)
	}
}

func TestCopiesFromMOABB(t *testing.T) {
	m, s := newMirror(t, nil), Sets()[0]
	m.server.Close()
	m.Sums = put(t, []byte(sumsOf(s)), m.home, "sums")
	put(t, content("A02T.mat"), m.home, "mne_data/MNE-bnci-data/~bci/database/001-2014/A02T.mat")
	put(t, content("A02E.mat"), m.home, "mne_data/MNE-bnci-data/database/data-sets/001-2014/A02E.mat")
	put(t, []byte("damaged"), m.Dir, "A02/A02E.mat")
	m.fetch(t, s, Tally{Reused: 2})
}

func TestCopiesFromANewerMOABBUnderATilde(t *testing.T) {
	m, s := newMirror(t, nil), Sets()[0]
	m.server.Close()
	m.Sums = put(t, []byte(sumsOf(s)), m.home, "sums")
	t.Setenv("MNE_DATA", "~/eeg")
	put(t, []byte(`{"MNE_DATASETS_BNCI_PATH": "~"}`), m.home, ".mne/mne-python.json")
	put(t, content("A02T.mat"), m.home, "eeg/MNE-bnci-data/-bci/database/001-2014/A02T.mat")
	put(t, content("A02E.mat"), m.home, "MNE-bnci-data/-bci/database/001-2014/A02E.mat")
	m.fetch(t, s, Tally{Reused: 2})
}

func TestListsOfSumsAsSaved(t *testing.T) {
	sum := strings.Repeat("ab", 32)
	var utf16 []byte
	for _, c := range []byte(sum + "  A01T.mat\r\n") {
		utf16 = append(utf16, c, 0)
	}
	for _, list := range []string{
		sum + "  ./001-2014/A01T.mat", "\ufeff" + sum + " *A01T.mat \r\n", "\xff\xfe" + string(utf16),
		"# my sums\r\r" + strings.ToUpper(sum) + "\tC:\\my data\\A01T.mat\r",
	} {
		files := []file{{remote: "001-2014/A01T.mat"}}
		if err := readSums(files, put(t, []byte(list), t.TempDir(), "sums")); err != nil || files[0].sum != sum {
			t.Errorf("%q gave %q, error %v", list, files[0].sum, err)
		}
	}
	if err := assignSums([]file{{remote: first}}, "<html>Sign in</html>"); err == nil {
		t.Error("a page without sums is accepted")
	}
}
