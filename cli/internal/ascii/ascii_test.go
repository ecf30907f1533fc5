package ascii_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/ospdim/ospdim/cli/internal/ascii"
)

func TestOnlyWhatIsPastedStaysAsItIs(t *testing.T) {
	for text, want := range map[string]string{
		"4–36 Hz, 0.5–3.5 s, 200 µV, 0.7 ± 0.1": "4-36 Hz, 0.5-3.5 s, 200 uV, 0.7 +- 0.1",
		`found "Füße" ×3, "左" ×2`:               `found "Fusse" x3, "?" x2`,
		`×3; give --events "左 ×=feet"`:          `x3; give --events "左 ×=feet"`,
		"José–1.edf: 3 × 2 in /data/µ":          "José–1.edf: 3 x 2 in /data/µ",
		"ospdim watch 'día 1' – the model's µV": "ospdim watch 'día 1' - the model's uV",
		`\··B·A△○/`:                             `\..B.A^o/`,
		"wrote Zoë – day 2, of 6 × 3":           "wrote Zoë – day 2, of 6 x 3",
	} {
		file, err := os.Create(filepath.Join(t.TempDir(), "out"))
		if err != nil {
			t.Fatal(err)
		}
		w := ascii.New(file, []string{"convert", "--out=Zoë – day 2"})
		if n, err := fmt.Fprint(w, text); n != len(text) || err != nil {
			t.Errorf("wrote %d of %d bytes: %v", n, len(text), err)
		}
		fmt.Fprint(ascii.Exact(w), " µ")
		file.Close()
		if got, _ := os.ReadFile(file.Name()); string(got) != want+" µ" {
			t.Errorf("got %q, want %q", got, want+" µ")
		}
	}
}
