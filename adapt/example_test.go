package adapt_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/model"
)

// The model compares the power of two channels. This simulated person's first
// channel is ten times too strong, and nine trials in ten are of class 0.
// Without adaptation the rare class is missed. Re-centring finds it, but leaves
// the common class next to the boundary; the bias moves it away.
func Example() {
	m := &model.Model{HeadWeight: mat.NewDense(2, 3, []float64{1, 0, -1, -1, 0, 1}), HeadBias: []float64{0, 0}}
	features := []*mat.SymDense{mat.NewSymDense(2, []float64{20, 0, 0, 1}), mat.NewSymDense(2, []float64{10, 0, 0, 2})}

	for _, method := range []string{"none", "rct", "ospdim"} {
		adapter, err := adapt.New(method, m, adapt.Defaults(), adapt.Hindsight{})
		if err != nil {
			log.Fatal(err)
		}
		var correct [2]float64 // the probability given to each class's latest trial
		for i := range 100 {
			class := i % 10 / 9
			decision, err := adapter.Step(adapt.Trial{Feature: features[class]})
			if err != nil {
				log.Fatal(err)
			}
			correct[class] = decision.Probabilities[class]
		}
		fmt.Printf("%-6s %.2f\n", method, correct)
	}
	// Output:
	// none   [1.00 0.04]
	// rct    [0.56 0.92]
	// ospdim [0.85 0.73]
}
