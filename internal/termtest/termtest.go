// Package termtest runs a program on a pseudo-terminal and reads its screen
// through a terminal emulator, as a person would. Tests wait for what they
// expect to see and never for a fixed time.
package termtest

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
)

// patience is how long a wait lasts before the test fails: ample for a busy machine.
const patience = 60 * time.Second

// Options describe the terminal.
type Options struct {
	Width, Height int      // 120 × 36 if zero
	Env           []string // added to a UTF-8, 256-colour environment
	Silent        bool     // answer no query
}

// Terminal is a running program and its screen.
type Terminal struct {
	Cmd *exec.Cmd

	t       testing.TB
	master  *os.File
	changed chan struct{}
	drained chan struct{} // closed when the output has ended
	exited  chan struct{}
	stalled sync.Mutex

	mu     sync.Mutex
	screen *vt.Emulator
	output []byte
}

// Start runs cmd in a new terminal, and kills it when the test ends.
func Start(t testing.TB, cmd *exec.Cmd, o Options) *Terminal {
	t.Helper()
	if o.Width == 0 {
		o.Width, o.Height = 120, 36
	}
	cmd.Env = slices.Concat(cmd.Environ(), []string{"TERM=xterm-256color", "LC_ALL=C.UTF-8",
		"NO_COLOR=", "COLORTERM=", "COLORFGBG=", "TMUX=", "STY="}, o.Env)
	master, err := pty.StartWithSize(cmd, size(o.Width, o.Height))
	if errors.Is(err, pty.ErrUnsupported) {
		t.Skip("this system has no pseudo-terminals")
	}
	if err == nil {
		master, err = interruptible(master)
	}
	if err != nil {
		t.Fatal(err)
	}
	term := &Terminal{Cmd: cmd, t: t, master: master, screen: vt.NewEmulator(o.Width, o.Height),
		changed: make(chan struct{}, 1), drained: make(chan struct{}), exited: make(chan struct{})}
	go term.read()
	go term.answer(o.Silent)
	go func() {
		_ = cmd.Wait() // Wait reports the status
		close(term.exited)
	}()
	t.Cleanup(func() {
		_ = cmd.Process.Kill() // it may have ended already
		term.HangUp()
		<-term.exited
	})
	return term
}

func size(w, h int) *pty.Winsize { return &pty.Winsize{Cols: uint16(w), Rows: uint16(h)} }

func (term *Terminal) read() {
	defer close(term.drained)
	if replies, ok := term.screen.InputPipe().(io.Closer); ok {
		defer replies.Close()
	}
	buf := make([]byte, 1<<16)
	for {
		n, err := term.master.Read(buf)
		if err != nil {
			return
		}
		term.stalled.Lock()
		term.mu.Lock()
		term.output = append(term.output, buf[:n]...)
		_, _ = term.screen.Write(buf[:n]) // fails only once closed
		term.mu.Unlock()
		term.stalled.Unlock()
		select {
		case term.changed <- struct{}{}:
		default:
		}
	}
}

// answer passes the emulator's replies to the program. It must keep reading
// them even when nobody listens, or the emulator blocks.
func (term *Terminal) answer(silent bool) {
	if !silent {
		_, _ = io.Copy(term.master, term.screen)
	}
	_, _ = io.Copy(io.Discard, term.screen)
}

// Screen returns the text now showing.
func (term *Terminal) Screen() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return term.screen.String()
}

// Output returns every byte that the program has written.
func (term *Terminal) Output() string {
	term.mu.Lock()
	defer term.mu.Unlock()
	return string(term.output)
}

// Type sends keys as a keyboard would.
func (term *Terminal) Type(keys string) {
	term.t.Helper()
	if _, err := term.master.WriteString(keys); err != nil {
		term.t.Fatalf("typing %q: %v", keys, err)
	}
}

// Until waits for a screen that ok accepts, and returns it.
func (term *Terminal) Until(what string, ok func(screen string) bool) string {
	term.t.Helper()
	deadline := time.After(patience)
	for last := false; ; {
		screen := term.Screen()
		if ok(screen) {
			return screen
		}
		if last {
			term.t.Fatalf("the screen never showed %s:\n%s", what, screen)
		}
		select {
		case <-term.changed:
		case <-term.drained:
			last = true
		case <-deadline:
			last = true
		}
	}
}

// See waits until the screen holds all the texts at once, and returns it.
func (term *Terminal) See(texts ...string) string {
	term.t.Helper()
	return term.Until(strings.Join(texts, " and "), func(screen string) bool {
		return !slices.ContainsFunc(texts, func(text string) bool { return !strings.Contains(screen, text) })
	})
}

// Match waits for a regular expression, and returns its submatches.
func (term *Terminal) Match(pattern string) []string {
	term.t.Helper()
	re := regexp.MustCompile(pattern)
	return re.FindStringSubmatch(term.Until(pattern, re.MatchString))
}

// Resize changes the size of the window.
func (term *Terminal) Resize(w, h int) {
	term.t.Helper()
	term.mu.Lock()
	defer term.mu.Unlock()
	term.screen.Resize(w, h)
	if err := setSize(term.master, w, h); err != nil {
		term.t.Fatal(err)
	}
}

// Stall stops reading the program's output, like a frozen connection, until
// resume is called.
func (term *Terminal) Stall() (resume func()) {
	term.stalled.Lock()
	resume = sync.OnceFunc(term.stalled.Unlock)
	term.t.Cleanup(resume)
	return resume
}

// HangUp takes the terminal away, like a dropped connection.
func (term *Terminal) HangUp() { _ = term.master.Close() }

// Wait returns the exit status, or -1 if a signal ended the program, once all
// that it wrote is on the screen.
func (term *Terminal) Wait() int {
	term.t.Helper()
	for _, done := range []chan struct{}{term.exited, term.drained} {
		select {
		case <-done:
		case <-time.After(patience):
			term.t.Fatalf("the program did not end:\n%s", term.Screen())
		}
	}
	return term.Cmd.ProcessState.ExitCode()
}
