package assets

import (
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

// How the demo opens. Its classes are balanced at first, and then one becomes rare.
const (
	DemoRatio  = 0.2 // of minority to majority, after the balanced start
	DemoPlayed = 30  // trials of the balanced start, which are already played at the first frame
)

// Of the people with seeds 1 to 20, this one has the median gap between ospdim and rct.
const demoSeed, demoCues = 1, 256

// Demo returns the demo: one simulated person's left and right hand imagery.
func Demo(o replay.Options) (*replay.Input, error) {
	return replay.Simulate("demo", sim.NewPerson(demoSeed, 2, demoCues), o)
}
