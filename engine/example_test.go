package engine_test

import (
	"context"
	"fmt"
	"iter"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

// Decode samples and cues with a built-in model. Here they come from a
// simulated person; in a lab they come from the amplifier and the stimulus program.
func ExamplePipeline() {
	channels, rate, trials := simulatedLab()

	m, err := assets.Choose(channels)
	check(err)
	pipeline, err := engine.NewPipeline(m, channels, rate, engine.DefaultsFor(m))
	check(err)
	for onset, samples := range trials {
		check(pipeline.Cue(onset))
		decisions, err := pipeline.Push(samples...)
		check(err)
		for _, d := range decisions {
			fmt.Printf("%.0f s: %s\n", d.Time, d.Class)
		}
	}
	// Output:
	// 8 s: right_hand
	// 14 s: right_hand
	// 20 s: right_hand
	// 27 s: right_hand
	// 33 s: left_hand
	// 40 s: left_hand
	// 46 s: left_hand
	// 53 s: right_hand
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// simulatedLab yields each cue's onset, and the samples up to 4 s after it.
func simulatedLab() (channels []string, rate float64, trials iter.Seq2[float64, [][]float64]) {
	person := sim.NewPerson(1, 2, 8)
	channels, rate, _ = person.Describe()
	return channels, rate, func(yield func(float64, [][]float64) bool) {
		onsets, _ := person.Cues()
		next := 0
		for _, onset := range onsets {
			x := mat.NewDense(len(channels), int((onset+4)*rate)-next, nil)
			rows, all := make([][]float64, len(channels)), make([]int, len(channels))
			for i := range rows {
				rows[i], all[i] = x.RawRowView(i), i
			}
			check(person.Read(rows, all, next))
			samples := make([][]float64, len(rows[0]))
			for i := range samples {
				samples[i] = mat.Col(nil, i, x)
			}
			if next += len(samples); !yield(onset, samples) {
				return
			}
		}
	}
}

// Decode a simulated person with a built-in model, and steer the run from its
// own events. For a recording, get the input from replay.Find and replay.Open.
func Example() {
	input, err := replay.Simulate("simulated", sim.NewPerson(1, 2, 20), replay.Options{})
	check(err)
	m, err := assets.Choose(input.Channels())
	check(err)
	spec := m.Spec()
	spec.Reject = 0
	sitting, err := input.Cut(spec)
	check(err)

	settings := engine.Defaults()
	settings.Ratio = 0.2
	run, err := engine.New(engine.Config{Model: m, Settings: settings, Sittings: []*replay.Sitting{sitting}})
	check(err)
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
	check(err)
	// Output:
	// lr is 0.01 from trial 5
	// 12 trials decided
}
