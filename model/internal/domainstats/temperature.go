package domainstats

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ospdim/ospdim/model"
)

// temperatureShare is a model's temperature over the standard deviation of its
// logits. Where the temperature is well above that spread, every prediction in
// OSPDIM's loss is nearly even, and nothing holds the bias to an even mix of classes.
const temperatureShare = 0.25

// SetTemperature gives a model of more than two classes its default temperature,
// from the variance of a logit on the trials that are named.
func SetTemperature(m *model.Model, variance float64, trials string) {
	if m.Temperature, m.TemperatureSource = 0, ""; len(m.Classes) <= 2 {
		return
	}
	deviation := math.Sqrt(variance)
	m.Temperature = min(max(math.Round(100*temperatureShare*deviation)/100, 0.01), 2)
	m.TemperatureSource = fmt.Sprintf("a quarter of the logits' standard deviation (%.2f) on %s", deviation, trials)
}

// Temper is SetTemperature for a source model, whose head is final.
func Temper(m *model.Model, domains []Domain) {
	logits := make([]float64, len(m.Classes))
	var variances []float64
	for _, d := range domains {
		for _, tangent := range d.Tangents {
			for k := range logits {
				logits[k] = floats.Dot(m.HeadWeight.RawRowView(k), tangent)
			}
			variances = append(variances, stat.PopVariance(logits, nil))
		}
	}
	SetTemperature(m, stat.Mean(variances, nil), "the training subjects' trials")
}
