package cli

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine"
)

func watchCommand() *cobra.Command {
	var screen screenFlags
	cmd := &cobra.Command{
		Use:   "watch LOG",
		Short: "Show the dashboard of a log, finished or still growing",
		Long: `Show the dashboard of a log, finished or still growing. It only reads, so any number
of people can watch one run. Without a terminal, or with --json, it prints the events
and returns when no run is writing the log any more.`,
		Example: "  ospdim watch run.jsonl",
		Args:    oneArgument("the log that --log or live wrote"),
		RunE: func(cmd *cobra.Command, args []string) error {
			log, err := engine.OpenLog(args[0])
			if err != nil {
				return err
			}
			defer log.Close()
			ctx, stop := onHangUp(cmd.Context())
			defer stop()
			events, dashboard := engine.NewMailbox(), screen.wantsDashboard(cmd)
			followed := make(chan error, 1)
			go func() {
				followed <- log.Follow(ctx, !dashboard, func(event engine.Event) {
					events.Put(event)
					events.Wait(ctx) // the rest is safe in the file
				})
				stop()
			}()
			if dashboard {
				err = screen.showDashboard(ctx, events, nil)
			} else {
				err = printEvents(ctx, cmd, events, args[0])
			}
			if stop(); isHangUp(err) || isHangUp(context.Cause(ctx)) {
				err = nil
			}
			return cmp.Or(<-followed, err)
		},
	}
	screen.add(cmd)
	return cmd
}
