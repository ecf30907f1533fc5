package cli

import (
	"io"
	"os"

	"github.com/ospdim/ospdim/cli/internal/ascii"
	"github.com/ospdim/ospdim/internal/plain"
)

// forLocale returns a standard stream that falls back to ASCII unless the locale
// is UTF-8. Output for programs goes through ascii.Exact.
func forLocale(w io.Writer, args []string) io.Writer {
	if file, ok := w.(*os.File); ok && !plain.UTF8(os.Getenv) {
		return ascii.New(file, args)
	}
	return w
}
