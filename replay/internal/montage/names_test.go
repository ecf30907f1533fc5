package montage

import "testing"

func TestCanonicalNames(t *testing.T) {
	for want, spellings := range map[string][]string{
		"C3": {"C3", "c3", "C3..", " C3 ", "EEG C3", "EEG-C3", "EEG:C3", "EEG.C3", "eeg_c3", "EEG C3-Ref", "EEG C3-REF", "C3-LE",
			"C3-A2", "C3:M2", "C3-A1A2", "C3-AVG", "C3 (uV)", "EEG C3-Ref [µV]", "C3_uV", "RAW_C3"},
		"FCz": {"Fcz.", "FCZ"}, "Fp1": {"FP1"}, "POz": {"Poz."}, "CP4": {"Cp4."}, "AFp3h": {"AFP3H"}, "FCC5h": {"fcc5h"},
		"T7": {"T3", "EEG T3-Ref"}, "T8": {"t4"}, "P7": {"T5"}, "P8": {"T6"},
		"C3-P3": {"C3-P3"}, "EEG Fpz-Cz": {"EEG Fpz-Cz"}, "Channel 1": {"Channel 1 "}, "C32": {"C32"},
	} {
		for _, spelling := range spellings {
			if got := Canonical(spelling); got != want {
				t.Errorf("%q became %q, want %q", spelling, got, want)
			}
		}
	}
}
