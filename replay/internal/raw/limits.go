package raw

import (
	"fmt"

	"github.com/ospdim/ospdim/internal/option"
)

// Limits on what one recording may hold.
const (
	MaxChannels = 4096
	MaxEvents   = 1 << 20
	MinRate     = 1e-6 // Hz
	MaxRate     = 1e6
)

// ErrEvents reports more than MaxEvents events.
var ErrEvents = option.Errorf("it has over %d events; if they come from a channel, name the right one with %v", MaxEvents, option.Name("markers"))

// CheckChannels refuses a stated channel count before anything is allocated for it.
func CheckChannels(n int) error {
	if n < 1 || n > MaxChannels {
		return fmt.Errorf("it claims %d channels, and 1 to %d are read; the header is probably damaged", n, MaxChannels)
	}
	return nil
}
