package engine_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

// Decode a simulated person with a built-in model, and steer the run from its
// own events. For a recording, get the input from replay.Find and replay.Open.
func Example() {
	input, err := replay.Simulate("simulated", sim.NewPerson(1, 2, 20), replay.Options{})
	if err != nil {
		log.Fatal(err)
	}
	m, err := assets.Choose(input.Channels())
	if err != nil {
		log.Fatal(err)
	}
	spec := replay.Spec{Channels: m.Channels, Classes: m.Classes, Preprocessing: m.Preprocessing}
	spec.Reject = 0
	sitting, err := input.Cut(spec)
	if err != nil {
		log.Fatal(err)
	}

	settings := engine.Defaults()
	settings.Ratio = 0.2
	run, err := engine.New(engine.Config{Model: m, Settings: settings, Sittings: []*replay.Sitting{sitting}})
	if err != nil {
		log.Fatal(err)
	}
	err = run.Run(context.Background(), func(event engine.Event) {
		switch e := event.(type) {
		case engine.Trial:
			if e.Index == 4 {
				run.Send(engine.Set{Name: "lr", Value: "0.01"})
			}
		case engine.Changed:
			fmt.Println(e.Name, "is", e.Value, "from trial", e.Index)
		case engine.Summary:
			fmt.Println(e.Trials, "trials decided")
		}
	})
	if err != nil {
		log.Fatal(err)
	}
	// Output:
	// lr is 0.01 from trial 5
	// 12 trials decided
}
