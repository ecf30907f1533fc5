// Package tui is the dashboard: it draws the engine's events and sends it commands.
//
// It computes no results, and the engine never waits for it: a terminal that is
// slow, or stops reading, costs frames and never a trial. Nothing is drawn unless
// an event or a key has come, so a paused dashboard is idle.
package tui

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	tea "charm.land/bubbletea/v2"
	"golang.org/x/term"

	"github.com/ospdim/ospdim/engine"
)

// ErrHangUp is returned by Run when the terminal has gone away. From then on
// the process ignores SIGHUP, so that the caller may carry on without one.
var ErrHangUp = errors.New("the terminal went away")

// Config is what a dashboard shows and steers.
type Config struct {
	Events *engine.Mailbox
	Send   func(engine.Command) // must not block; nil makes the dashboard read-only
	Look   Look
	People *People // nil for one person
}

const (
	// frame is the least time between two batches of events. It sets both the
	// bytes sent and the processor time used.
	frame = 120 * time.Millisecond
	// For a frame's time after a key, events are taken this often, so that its answer shows at once.
	eagerFrame = 8 * time.Millisecond
	// grace is how long a terminal that is not reading can delay the end.
	grace = 2 * time.Second
)

// Run shows the dashboard on standard output until the user quits or ctx ends,
// when it returns nil, or until the terminal goes away.
func Run(ctx context.Context, c Config) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGHUP)
	defer signal.Stop(signals)

	d := newDashboard(c, os.Getenv)
	options := []tea.ProgramOption{tea.WithoutSignalHandler(), tea.WithColorProfile(d.depth), tea.WithOutput(terminal{os.Stdout, end})}
	if in := int(os.Stdin.Fd()); term.IsTerminal(in) {
		options = append(options, tea.WithInput(terminal{os.Stdin, end}))
		if modes, err := term.GetState(in); err == nil {
			defer term.Restore(in, modes) //nolint:errcheck // for when Bubble Tea is stuck in a write
		}
	}
	program := tea.NewProgram(d, options...)
	done := make(chan error, 1)
	go func() {
		_, err := program.Run()
		done <- err
	}()
	go pump(ctx, c.Events, program, d.keyed)
	if c.People != nil {
		go pumpPeople(ctx, c.People, program)
	}
	go retakeOnContinue(ctx, program)
	defer d.saving.Wait()

	var err error
	select {
	case err = <-done:
	case <-signals:
		end(ErrHangUp)
		err = quit(program, done)
	case <-ctx.Done():
		err = quit(program, done)
	}
	if errors.Is(context.Cause(ctx), ErrHangUp) {
		signal.Ignore(syscall.SIGHUP) // the kernel and the shell each send one
		return ErrHangUp
	}
	return err
}

func quit(program *tea.Program, done <-chan error) error {
	go program.Send(tea.Quit())
	select {
	case err := <-done:
		return err
	case <-time.After(grace):
		return nil
	}
}

// terminal takes a failed read or write for a hang-up, since a process that is
// not in the terminal's session gets no signal.
type terminal struct {
	*os.File
	end context.CancelCauseFunc
}

func (t terminal) Read(p []byte) (int, error)  { return t.check(t.File.Read(p)) }
func (t terminal) Write(p []byte) (int, error) { return t.check(t.File.Write(p)) }

func (t terminal) check(n int, err error) (int, error) {
	if err != nil {
		t.end(ErrHangUp)
	}
	return n, err
}

// pump hands the dashboard its events, a batch to a frame.
func pump(ctx context.Context, events *engine.Mailbox, program *tea.Program, keyed <-chan struct{}) {
	lastKey := time.Now()
	for {
		batch := events.Take(ctx)
		if batch == nil {
			return
		}
		program.Send(batch)
		wait := frame
		if time.Since(lastKey) < frame {
			wait = eagerFrame
		}
		select {
		case <-time.After(wait):
		case <-keyed:
			lastKey = time.Now()
		case <-ctx.Done():
			return
		}
	}
}
