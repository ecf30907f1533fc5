//go:build unix

package tui

import (
	"context"
	"io"
	"os"
	"os/signal"

	tea "charm.land/bubbletea/v2"
	"golang.org/x/sys/unix"
)

// canSuspend reports whether a shell with job control started this process.
// Run straight from ssh or tmux it is in the session leader's group: the kernel
// then drops the stop signal, and Bubble Tea would wait for ever to be continued.
func canSuspend() bool {
	session, err := unix.Getsid(0)
	group, _ := unix.Getpgid(0)
	return err == nil && session != group
}

// retakeOnContinue sets the terminal up again whenever the process is continued.
// After a stop that came from outside, the shell will have reset and written on it.
func retakeOnContinue(ctx context.Context, program *tea.Program) {
	continued := make(chan os.Signal, 1)
	signal.Notify(continued, unix.SIGCONT)
	defer signal.Stop(continued)
	for {
		select {
		case <-continued:
			program.Send(tea.Exec(idle{}, nil)())
		case <-ctx.Done():
			return
		}
	}
}

// idle is a command that does nothing with the terminal that it is lent.
type idle struct{}

func (idle) Run() error          { return nil }
func (idle) SetStdin(io.Reader)  {}
func (idle) SetStdout(io.Writer) {}
func (idle) SetStderr(io.Writer) {}
