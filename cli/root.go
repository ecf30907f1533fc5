// Package cli is the command line: one file per command. Results go to standard
// output, progress and warnings to standard error.
package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ospdim/ospdim/cli/internal/ascii"
	"github.com/ospdim/ospdim/internal/plain"
)

// usageError is a mistake on the command line, as against a failure of the work.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func usagef(format string, args ...any) error {
	return usageError{fmt.Errorf(format, args...)}
}

// Main runs the command line and returns the exit status: 0 for success, 1 for
// a failure and 2 for a usage error.
func Main(args []string, stdout, stderr io.Writer) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the program at once

	stdout, stderr = forLocale(stdout, args), forLocale(stderr, args)
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	parsed := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		parsed = err == nil
		if json, _ := cmd.Flags().GetBool("json"); json {
			root.SetOut(ascii.Exact(stdout))
		}
		return err
	}
	err := root.ExecuteContext(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(stderr, "ospdim:", plain.Text(withFlags(err)))
	if !parsed || errors.As(err, new(usageError)) {
		return 2
	}
	return 1
}

// rootCommand returns the tree of commands.
func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "ospdim",
		Short: "Watch an EEG decoder adapt to a new person, without labels",
		Long: `Watch an EEG decoder adapt to a new person, without labels, and steer it as it does.
With no command, ospdim opens the dashboard on a simulated demo, and takes the flags of replay.`,
		Example: `  ospdim                      # the demo
  ospdim info recording.edf   # what a file holds, and how it would be used
  ospdim replay recording.edf --ratio 0.2`,
		Version:       version(),
		Args:          noCommand,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	new(replayFlags).add(root)
	root.Flags().VisitAll(func(f *pflag.Flag) { f.Hidden = true })
	root.SetFlagErrorFunc(flagError)
	root.AddCommand(
		withGroupedFlags(replayCommand()), withGroupedFlags(liveCommand()), watchCommand(), infoCommand(), convertCommand(),
		trainCommand(), calibrateCommand(), evalCommand(), reportCommand(), simulateCommand(), fetchCommand(),
	)
	return root
}

// noCommand explains an argument that is not a command's name.
func noCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	if _, err := os.Stat(args[0]); err == nil {
		return fmt.Errorf("%q is not a command; to play it, run: ospdim replay %s", args[0], shellWord(args[0]))
	}
	var names []string
	for _, c := range root.Commands() {
		names = append(names, c.Name())
	}
	return fmt.Errorf("unknown command %q%s; see ospdim --help", args[0], plain.Suggest(args[0], names))
}

// oneArgument accepts exactly one argument, and otherwise says what it should be.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s; see %s --help", cmd.Name(), what, cmd.CommandPath())
		}
		return nil
	}
}

// flagError suggests the flag that a mistyped one was meant to be.
func flagError(cmd *cobra.Command, err error) error {
	hint := ""
	if unknown := new(pflag.NotExistError); errors.As(err, &unknown) {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, f.Name) })
		typed := cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName())
		hint = strings.Replace(plain.Suggest(strings.ReplaceAll(typed, "learning-rate", "lr"), names), "mean ", "mean --", 1)
	}
	return fmt.Errorf("%w%s; see %s --help", err, hint, cmd.CommandPath())
}

// warn prints one line of warning.
func warn(cmd *cobra.Command, message string) {
	fmt.Fprintln(cmd.ErrOrStderr(), "warning:", plain.Text(message))
}
