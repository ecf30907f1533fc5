package plain

import "testing"

func TestText(t *testing.T) {
	for in, want := range map[string]string{
		"C3 µV":        "C3 µV",
		"a\x1b[2Jb":    "a?[2Jb",
		"a\u009b2J":    "a?2J",
		"a\nb\tc":      "a b c",
		"\u202eevil":   "?evil",
		"bad\xffbytes": "bad?bytes",
	} {
		if got := Text(in); got != want {
			t.Errorf("Text(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestCell(t *testing.T) {
	for in, want := range map[string]string{"S01": "S01", "=1+1": "'=1+1", "\t@x": "' @x", "": ""} {
		if got := Cell(in); got != want {
			t.Errorf("Cell(%q) = %q, want %q", in, got, want)
		}
	}
}
