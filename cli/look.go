package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/tui"
)

// lookFlags say how a dashboard is drawn.
type lookFlags struct{ asked tui.Look }

func (f *lookFlags) add(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.asked.Glyphs, "glyphs", "auto", "characters to draw with: braille, block or ascii")
	flags.StringVar(&f.asked.Colour, "colour", "auto", "colour depth: true, 256, 16 or none")
	flags.StringVar(&f.asked.Colour, "color", "auto", "")
	flags.Lookup("color").Hidden = true
	flags.StringVar(&f.asked.Theme, "theme", "auto", "the terminal's background: dark or light")
	flags.BoolVar(&f.asked.Mouse, "mouse", false, "take clicks and the wheel, instead of leaving them to select text")
}

func (f *lookFlags) look() (tui.Look, error) {
	look := f.asked
	look.Glyphs, look.Colour, look.Theme = strings.ToLower(look.Glyphs), strings.ToLower(look.Colour), strings.ToLower(look.Theme)
	if err := look.Check(); err != nil {
		return look, usagef("--%v", err)
	}
	return look, nil
}
