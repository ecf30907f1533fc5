// Package option has the error that a library returns when one of its caller's
// options would mend the fault. The library names the option, and the program
// decides how to spell it: the command line shows a flag to paste.
package option

import (
	"fmt"
	"slices"
	"strings"
)

// Option is something that the caller can set.
type Option struct {
	Name string // lower case with hyphens, as in the manual: "sfreq", "base-url"
	Try  string // a value to try, or "" if none is known
}

// Name returns the option of that name, with no value to try.
func Name(name string) Option { return Option{Name: name} }

// Try returns the option of that name with a value to try.
func Try(name, value string) Option { return Option{name, value} }

// String spells the option for a program that has no spelling of its own.
func (o Option) String() string {
	if o.Try == "" {
		return "option " + o.Name
	}
	return fmt.Sprintf("option %s=%q", o.Name, o.Try)
}

// Error is a fault that an option would mend.
type Error struct {
	Options []Option // in the order in which the message names them; never empty

	format string
	args   []any
}

// Errorf is fmt.Errorf for a message that names options. Each is an argument of
// type Option, printed with %v:
//
//	option.Errorf("the file states no rate; give it in Hz, such as %v", option.Try("sfreq", "250"))
func Errorf(format string, args ...any) error {
	e := &Error{format: format, args: args}
	for _, arg := range args {
		if o, ok := arg.(Option); ok {
			e.Options = append(e.Options, o)
		}
	}
	if e.Options == nil {
		return fmt.Errorf(format, args...)
	}
	return e
}

// Error gives the cause and the way out.
func (e *Error) Error() string { return e.Unwrap().Error() }

// Unwrap leads to the causes that the message wraps with %w.
func (e *Error) Unwrap() error { return fmt.Errorf(e.format, e.args...) }

// Word returns err's message with each option spelled by spell, however deeply
// the errors that name them are wrapped or joined.
func Word(err error, spell func(Option) string) string {
	message := err.Error()
	var causes []error
	switch e := err.(type) { //nolint:errorlint // each layer is visited in turn
	case *Error:
		args := slices.Clone(e.args)
		for i, arg := range args {
			switch arg := arg.(type) {
			case Option:
				args[i] = spell(arg)
			case error:
				args[i] = fmt.Errorf("%s", Word(arg, spell))
			}
		}
		return fmt.Errorf(e.format, args...).Error()
	case interface{ Unwrap() error }:
		causes = []error{e.Unwrap()}
	case interface{ Unwrap() []error }:
		causes = e.Unwrap()
	}
	for _, cause := range causes {
		if cause != nil {
			message = strings.Replace(message, cause.Error(), Word(cause, spell), 1)
		}
	}
	return message
}
