package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
)

// play runs the engine and shows it. When the screen goes away, a run that has
// a log carries on, and any other ends.
func (f *runFlags) play(cmd *cobra.Command, r *run) error {
	closeOutlets, err := r.publish(cmd)
	if err != nil {
		return err
	}
	defer closeOutlets()
	e, err := r.start()
	if err != nil {
		return err
	}
	events := engine.NewMailbox()
	if r.config.Resume {
		if err := showPast(r, events); err != nil {
			return err
		}
	}
	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	running, ended := context.WithCancel(context.Background())
	screen, release := onHangUp(running)
	defer release()
	if r.logPath == "" {
		context.AfterFunc(screen, stop)
	}

	var result outcome
	if r.config.Resume {
		result.note(r.config.Past.Start)
	}
	var runErr, logErr error
	go func() {
		defer ended()
		runErr = e.Run(ctx, func(event engine.Event) {
			result.note(event)
			r.record(event, events)
			if r.waitsForReader() {
				events.Wait(ctx)
			}
		})
		if r.log != nil {
			logErr, r.log = r.log.Close(), nil
		}
	}()
	if r.dashboard {
		err = f.showDashboard(screen, events, e.Send)
	} else {
		err = printEvents(running, cmd, events, r.logPath)
	}
	gone := isHangUp(err) || isHangUp(context.Cause(screen))
	if (gone || err != nil) && r.logPath != "" {
		e.Send(engine.Detach{})
	} else {
		stop()
	}
	for events.Take(running) != nil { // nobody is left to read them
	}

	if logErr != nil {
		warn(cmd, logErr.Error())
	}
	if gone {
		return runErr
	}
	if r.dashboard && result.summarised {
		result.print(cmd, r)
	} else if advice := result.calibrationAdvice(r); advice != "" && runErr == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), plain.Text(advice))
	}
	return cmp.Or(runErr, err)
}

// waitsForReader reports whether the run pauses for a reader of its JSON who is
// far behind, as any command in a pipe does. A dashboard is never waited for, nor
// is the reader of a run that keeps time and has its trials safe in a log.
func (r *run) waitsForReader() bool {
	return !r.dashboard && r.config.Live == nil && (r.config.Speed == 0 || r.logPath == "")
}

// start makes the engine, and only then the log, so that a mistake leaves no file behind.
func (r *run) start() (e *engine.Engine, err error) {
	c := &r.config
	c.Hold, c.Watched = r.dashboard, r.dashboard || r.logPath != ""
	if c.Input.Origin, err = json.Marshal(r.portable()); err != nil {
		return nil, err
	}
	if e, err = engine.New(*c); errors.As(err, new(engine.SettingError)) && c.Past == nil {
		return nil, usagef("--%w", err)
	}
	if err == nil && r.log == nil && r.logPath != "" {
		r.log, err = engine.CreateLog(r.logPath)
	}
	return e, err
}

// record passes an event on, in the order of who can least afford to wait.
func (r *run) record(event engine.Event, screen *engine.Mailbox) {
	if r.tap != nil {
		r.tap(event)
	}
	if r.log != nil {
		if warning := r.log.Write(event); warning != "" {
			screen.Put(engine.Warning{Message: warning})
		}
	}
	screen.Put(event)
}

// showPast gives a resumed run's dashboard its history, and its JSON a start event.
func showPast(r *run, events *engine.Mailbox) error {
	events.Put(r.config.Past.Start)
	if !r.dashboard {
		return nil
	}
	log, err := engine.OpenLog(r.logPath)
	if err != nil {
		return err
	}
	defer log.Close()
	for {
		event, err := log.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if _, ends := event.(engine.Summary); !ends {
			events.Put(event)
		}
	}
}

// onHangUp returns a context that ends with errHangUp when the terminal goes
// away. From then on neither that nor a closed pipe kills the program.
func onHangUp(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	signal.Ignore(syscall.SIGPIPE)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		hangUps := make(chan os.Signal, 1)
		signal.Notify(hangUps, syscall.SIGHUP)
		go func() {
			select {
			case <-hangUps:
				cancel(errHangUp)
			case <-ctx.Done():
			}
		}()
	}
	return ctx, func() { cancel(nil) }
}
