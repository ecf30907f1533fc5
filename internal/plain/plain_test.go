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

func TestSuggest(t *testing.T) {
	choices := []string{"ospdim", "rct", "rct-offline", "spdim", "conformer"}
	for typed, want := range map[string]string{
		"opsdim": " (did you mean ospdim?)",
		"RTC":    " (did you mean rct?)",
		"conf":   " (did you mean conformer?)",
		"csp":    "",
		"":       "",
	} {
		if got := Suggest(typed, choices); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", typed, got, want)
		}
	}
}

func TestAppendJSON(t *testing.T) {
	if got := string(AppendJSON(nil, []byte("\"µ\u009b\u202e\"\n"))); got != `"µ\u009b\u202e"`+"\n" {
		t.Errorf("got %q", got)
	}
}
