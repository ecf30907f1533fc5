package tui

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/colorprofile"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// Look says how to draw. A field that is empty, or "auto", is chosen to suit the terminal.
type Look struct {
	Glyphs string // braille, block or ascii
	Colour string // true, 256, 16 or none
	Theme  string // dark or light: the terminal's background
	Mouse  bool
}

var (
	glyphNames = []string{chart.Braille: "braille", chart.Block: "block", chart.ASCII: "ascii"}
	themeNames = []string{chart.Either: "auto", chart.Dark: "dark", chart.Light: "light"}
	depths     = map[string]colorprofile.Profile{
		"true": colorprofile.TrueColor, "256": colorprofile.ANSI256, "16": colorprofile.ANSI, "none": colorprofile.ASCII,
	}
)

// Check reports a field that holds none of its choices.
func (l Look) Check() error {
	for _, field := range []struct {
		name, value string
		choices     []string
	}{
		{"glyphs", l.Glyphs, glyphNames},
		{"colour", l.Colour, []string{"true", "256", "16", "none"}},
		{"theme", l.Theme, themeNames[chart.Dark:]},
	} {
		if field.value != "" && field.value != "auto" && !slices.Contains(field.choices, field.value) {
			return fmt.Errorf("%s cannot be %q; it is one of auto, %s", field.name, field.value, strings.Join(field.choices, ", "))
		}
	}
	return nil
}

// serial reports whether TERM names a terminal from before colour and Unicode.
func serial(term string) bool {
	return term == "dumb" || strings.HasPrefix(term, "vt") && !strings.HasPrefix(term, "vte")
}

func (l Look) glyphs(getenv func(string) string) chart.Glyphs {
	if i := slices.Index(glyphNames, l.Glyphs); i >= 0 {
		return chart.Glyphs(i)
	}
	term := getenv("TERM")
	switch {
	case runtime.GOOS == "windows" && getenv("WT_SESSION") != "":
		return chart.Braille
	case runtime.GOOS == "windows" && plain.Locale(getenv) == "":
		return chart.Block // the old console's fonts have no braille
	case serial(term) || !plain.UTF8(getenv):
		return chart.ASCII
	case strings.HasPrefix(term, "linux"):
		return chart.Block
	}
	return chart.Braille
}

// depth asks neither the terminal nor tmux, either of which could keep it waiting.
func (l Look) depth(getenv func(string) string) colorprofile.Profile {
	if depth, ok := depths[l.Colour]; ok {
		return depth
	}
	if getenv("NO_COLOR") != "" || serial(getenv("TERM")) {
		return colorprofile.ASCII
	}
	var env []string
	for _, name := range []string{"TERM", "COLORTERM", "WT_SESSION", "ConEmuANSI", "ANSICON"} {
		if value := getenv(name); value != "" {
			env = append(env, name+"="+value)
		}
	}
	return max(colorprofile.Env(env), colorprofile.ASCII)
}

// theme returns the background as far as it is known, and says whether the
// terminal should be asked. The first frame never waits for its answer.
func (l Look) theme(getenv func(string) string) (theme chart.Theme, ask bool) {
	if i := slices.Index(themeNames, l.Theme); i > 0 {
		return chart.Theme(i), false
	}
	colours := getenv("COLORFGBG")
	if background, err := strconv.Atoi(colours[strings.LastIndex(colours, ";")+1:]); err == nil {
		theme = themeOf(background == 7 || background > 8)
	}
	term := getenv("TERM") // these two would print the question
	return theme, !serial(term) && !strings.HasPrefix(term, "linux")
}

func themeOf(light bool) chart.Theme {
	if light {
		return chart.Light
	}
	return chart.Dark
}

func (d *dashboard) setTheme(theme chart.Theme) {
	d.theme, d.palette = theme, chart.NewPalette(d.depth, theme)
}

func (d *dashboard) nextTheme(int) {
	d.setTheme(themeOf(d.theme == chart.Dark))
	d.askBackground = false // a late answer does not undo the choice
	d.say(chart.Plain, "drawing as with --theme "+themeNames[d.theme])
}

func anUnknownTheme(d *dashboard) bool {
	return d.theme == chart.Either && d.depth > colorprofile.ASCII
}
