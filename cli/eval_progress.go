package cli

import (
	"sync"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/cli/internal/progress"
)

// stageBars shows a bar for each stage in turn, and keeps warnings off its line.
type stageBars struct {
	cmd   *cobra.Command
	mu    sync.Mutex
	stage string
	bar   *progress.Bar
}

func (b *stageBars) set(stage string, fraction float64, detail string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if stage != b.stage {
		b.clear()
		b.stage, b.bar = stage, progress.New(b.cmd.ErrOrStderr(), stage)
	}
	if stage != "" {
		b.bar.Set(fraction, detail)
	}
}

func (b *stageBars) warn(message string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.clear()
	warn(b.cmd, message)
}

func (b *stageBars) clear() {
	if b.bar != nil {
		b.bar.Done()
	}
}
