package replay

import (
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
)

// OptionError is a fault that an option would mend, such as a file that does
// not state its sampling rate. Every package of this module returns it for such
// faults; find it with errors.As.
type OptionError = option.Error

// Option is what an OptionError asks for: a name, and perhaps a value to try.
type Option = option.Option

// printable is an error that may quote a file, made safe for a terminal.
type printable struct{ error }

func (e printable) Error() string { return plain.Text(e.error.Error()) }
func (e printable) Unwrap() error { return e.error }
