package option

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestWord(t *testing.T) {
	rate := Errorf("no rate; give %v", Try("sfreq", "250"))
	model := Errorf("%w, or choose another %v", rate, Name("model"))
	for want, err := range map[string]error{
		"EOF":                             io.EOF,
		"no rate; give <sfreq250>":        rate,
		"a.csv: no rate; give <sfreq250>": fmt.Errorf("a.csv: %w", rate),
		"no rate; give <sfreq250>, or choose another <model>":                 model,
		"x: EOF\nno rate; give <sfreq250>, or choose another <model> (twice)": fmt.Errorf("x: %w (twice)", errors.Join(io.EOF, model)),
	} {
		if got := Word(err, func(o Option) string { return "<" + o.Name + o.Try + ">" }); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestErrorCarriesItsCauseAndOptions(t *testing.T) {
	err := fmt.Errorf("a.csv: %w", Errorf("%w; give %v", io.EOF, Try("sfreq", "250")))
	var e *Error
	if !errors.As(err, &e) || len(e.Options) != 1 || e.Options[0] != (Option{"sfreq", "250"}) || !errors.Is(err, io.EOF) {
		t.Fatalf("got %#v", e)
	}
	if want := `a.csv: EOF; give option sfreq="250"`; err.Error() != want {
		t.Errorf("got %q, want %q", err, want)
	}
}

func TestFlag(t *testing.T) {
	for try, want := range map[string]string{
		"":         "--events",
		"1=a,2=b":  "--events 1=a,2=b",
		"S  1=a":   `--events "S  1=a"`,
		"$(it's)=": `--events '$(it'\''s)='`,
	} {
		if got := Flag(Try("events", try)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
