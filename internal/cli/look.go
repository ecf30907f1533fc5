package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/tui"
)

// lookFlags say how a dashboard is drawn.
type lookFlags struct {
	glyphs, colour, theme string
	mouse                 bool
}

func (f *lookFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.glyphs, "glyphs", "auto", "characters to draw with: braille, block or ascii")
	flags.StringVar(&f.colour, "colour", "auto", "colour depth: true, 256, 16 or none")
	flags.StringVar(&f.colour, "color", "auto", "")
	flags.Lookup("color").Hidden = true
	flags.StringVar(&f.theme, "theme", "auto", "the terminal's background: dark or light")
	flags.BoolVar(&f.mouse, "mouse", false, "take clicks and the wheel, instead of leaving them to select text")
}

func (f *lookFlags) look() (tui.Look, error) {
	look := tui.Look{Glyphs: strings.ToLower(f.glyphs), Colour: strings.ToLower(f.colour), Theme: strings.ToLower(f.theme), Mouse: f.mouse}
	if err := look.Check(); err != nil {
		return look, usagef("--%v", err)
	}
	return look, nil
}
