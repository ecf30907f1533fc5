package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/ospdim/ospdim/cli/internal/ascii"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui"
)

var errHangUp = tui.ErrHangUp

func isHangUp(err error) bool { return errors.Is(err, errHangUp) }

// screenFlags choose between the dashboard and JSON.
type screenFlags struct {
	lookFlags
	json bool
}

func (f *screenFlags) add(cmd *cobra.Command) {
	f.lookFlags.add(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print events as JSON Lines instead of the dashboard")
}

func (f *screenFlags) wantsDashboard(cmd *cobra.Command) bool {
	out, ok := ascii.Exact(cmd.OutOrStdout()).(*os.File)
	return !f.json && ok && term.IsTerminal(int(out.Fd())) && os.Getenv("TERM") != "dumb"
}

// dashboardGarbage is the garbage let lie, in percent of what is in use. A dashboard
// may be open for days and has time to spare, so it collects sooner than Go's 100.
const dashboardGarbage = 25

func (f *screenFlags) showDashboard(ctx context.Context, events *engine.Mailbox, send func(engine.Command)) error {
	return f.show(ctx, tui.Config{Events: events, Send: send})
}

func (f *screenFlags) show(ctx context.Context, c tui.Config) (err error) {
	if c.Look, err = f.look(); err != nil {
		return err
	}
	if os.Getenv("GOGC") == "" {
		defer debug.SetGCPercent(debug.SetGCPercent(dashboardGarbage))
	}
	return tui.Run(ctx, c)
}

// printEvents writes events as JSON Lines, less those that only a screen has a
// use for, until ctx has ended and none is left. Whatever the mailbox dropped is in log.
func printEvents(ctx context.Context, cmd *cobra.Command, events *engine.Mailbox, log string) (err error) {
	for batch := events.Take(ctx); batch != nil; batch = events.Take(ctx) {
		var lines []byte
		for _, event := range batch {
			switch event := event.(type) {
			case engine.Signal, engine.Status, engine.Cue, engine.SignalCheck, engine.FeedbackAccuracy, engine.Markers:
				continue
			case engine.Waiting:
				if event.Reason != "" {
					sayWaiting(cmd, event.Reason)
				}
			case engine.Warning:
				warn(cmd, event.Message)
			case engine.Dropped:
				warn(cmd, fmt.Sprintf("the output was not being read, so it lacks %s and %s; print them all with: %s",
					plain.Count(event.Trials, "trial"), plain.Count(event.Rejected, "rejection"), shellLine([]string{"ospdim", "watch", "--json", log})))
			}
			if lines, err = engine.AppendJSON(lines, event); err != nil {
				return err
			}
		}
		if len(lines) == 0 {
			continue
		}
		if _, err := ascii.Exact(cmd.OutOrStdout()).Write(lines); errors.Is(err, syscall.EPIPE) || errors.Is(err, syscall.EIO) {
			return errHangUp
		} else if err != nil {
			return fmt.Errorf("cannot print the events: %w", err)
		}
	}
	return nil
}
