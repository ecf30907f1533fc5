//go:build !unix

package tui

import (
	"context"

	tea "charm.land/bubbletea/v2"
)

func canSuspend() bool { return false }

func retakeOnContinue(context.Context, *tea.Program) {}
