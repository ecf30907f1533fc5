package pane

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// classInk starts at the hues that OSPDIM and RCT do not use.
func classInk(class int) chart.Ink {
	if class < 0 {
		return chart.Dim
	}
	return []chart.Ink{chart.Green, chart.Pink, chart.Yellow, chart.Blue, chart.Orange}[class%5]
}

// letter stands for a class in one cell: its initial, or its number if
// initials would not tell the classes apart.
func (v View) letter(class int) chart.Line {
	classes := v.Start.Model.Classes
	if class < 0 || class >= len(classes) {
		return chart.Dim.Say("·")
	}
	return classInk(class).Say(initials(classes)[class])
}

// initials returns a letter for each class: its initial, or its number if those would not tell them apart.
func initials(classes []string) (letters []string) {
	plain := true
	for _, name := range classes {
		r := unicode.ToUpper([]rune(name + " ")[0])
		plain = plain && r > ' ' && r <= '~' && !slices.Contains(letters, string(r))
		letters = append(letters, string(r))
	}
	for i := 0; i < len(letters) && !plain; i++ {
		letters[i] = strings.ToUpper(strconv.FormatInt(int64(i+1)%36, 36))
	}
	return letters
}

// verdict says what was decided, how surely, and whether it was right.
func (v View) verdict(t *engine.Trial) chart.Line {
	class := v.Class(&t.Prediction)
	line := classInk(class).Stress(chart.Fit(t.Prediction, 14))
	if class >= 0 && class < len(t.Probabilities) {
		line = chart.Join(" ", line, chart.Plain.Stress(two(t.Probabilities[class])))
	}
	return chart.Join(" ", line, tick(t.Label, t.Prediction))
}

// judged is a decision's letter, and whether it was right.
func (v View) judged(label *string, prediction string) chart.Line {
	return chart.Join(" ", v.letter(v.Class(&prediction)), tick(label, prediction))
}

func tick(label *string, prediction string) chart.Line {
	switch {
	case label == nil:
		return nil
	case *label == prediction:
		return chart.Blue.Stress("✓")
	}
	return chart.Red.Stress("✗")
}

// Readout describes the trial under the cursor, the most telling parts first.
func (v View) Readout() []chart.Line {
	t := v.Focus()
	if t == nil {
		return nil
	}
	parts := []chart.Line{chart.Plain.Badge(fmt.Sprintf("trial %d", t.Index+1))}
	if t.Label != nil {
		parts = append(parts, chart.Join(" ", chart.Dim.Say("cue"), classInk(v.Class(t.Label)).Stress(*t.Label)))
	}
	parts = append(parts, chart.Join(" ", chart.Dim.Say(t.Method), v.verdict(t)))
	for _, method := range v.Start.Compared {
		if other, ok := t.Methods[method]; ok && method != t.Method {
			parts = append(parts, chart.Join(" ", chart.Dim.Say(method), v.judged(t.Label, other.Prediction)))
		}
	}
	return append(parts, chart.Dim.Say("at "+Clock(t.Time)))
}
