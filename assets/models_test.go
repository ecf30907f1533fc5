package assets

import (
	"strings"
	"testing"
)

func TestEveryModelSaysWhereItCameFrom(t *testing.T) {
	for _, name := range Names() {
		m, err := Named(name)
		if err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(m.Credit, "Schalk") || !strings.HasPrefix(m.Command, "ospdim train") || !m.TrainedOn("S007") || m.Preprocessing.Reject != 500 {
			t.Errorf("%s: credit %q, command %q, subjects %v, %+v", name, m.Credit, m.Command, m.Subjects, m.Preprocessing)
		}
	}
}

func TestChoose(t *testing.T) {
	full, err := Named("eegmmidb-22")
	if err != nil {
		t.Fatal(err)
	}
	for channels, want := range map[string]string{
		strings.Join(full.Channels, " ") + " O1":                        "eegmmidb-22",
		"FC3 FCz FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CPz CP4":                  "eegmmidb-13",
		"FC3 FC4 C3 Cz C4 CP3 CPz CP4 Fz Pz":                            "eegmmidb-7",
		"Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2 A1": "eegmmidb-5",
		"C5 C3 C1 Cz C2 C4 C6 CPz":                                      "eegmmidb-strip",
		"c4 CZ C3":                                                      "eegmmidb-3",
		"Fp1 Fp2 C3 C4 P7 P8 O1 O2":                                     "eegmmidb-2",
	} {
		if m, err := Choose(strings.Fields(channels)); err != nil || m.Name != want {
			t.Errorf("%s: want %s, got %v, error %v", channels, want, m, err)
		}
	}
	if _, err := Choose([]string{"C3", "Fp1"}); err == nil || !strings.Contains(err.Error(), "also needs C4.") {
		t.Errorf("without C4: %v", err)
	}
}
