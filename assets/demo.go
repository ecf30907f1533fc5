package assets

import (
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

// How the demo opens.
const (
	DemoRatio  = 0.2 // of minority to majority
	DemoPlayed = 30  // trials already played at the first frame
)

const demoSeed, demoCues = 1, 256 // about 150 trials at DemoRatio

// Demo returns the demo: one simulated person's left and right hand imagery.
func Demo(o replay.Options) (*replay.Input, error) {
	return replay.Simulate("demo", sim.NewPerson(demoSeed, 2, demoCues), o)
}
