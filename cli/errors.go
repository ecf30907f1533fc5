package cli

import "github.com/ospdim/ospdim/internal/option"

// withFlags returns err's message with each option as the flag to paste.
func withFlags(err error) string { return option.Word(err, option.Flag) }
