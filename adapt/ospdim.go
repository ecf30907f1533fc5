package adapt

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

// ospdim is the method of Chu, Li, Kawanabe and Kobler: online re-centring, and
// a bias that undoes the centre's lean towards the commoner class.
type ospdim struct {
	settings Settings
	head     head
	centre   runningCentre
	buffer   *geometry.Batch // raw features, so that they follow the centre as it moves
	bias     *bias
	losses   []Loss
}

func newOSPDIM(m *model.Model, s Settings, _ Hindsight, cache *Cache) (Adapter, error) {
	o := &ospdim{settings: s, head: newHead(m), centre: runningCentre{cache: cache}, buffer: geometry.NewBatch(m.Dim(), s.Buffer)}
	o.ResetBias()
	return o, nil
}

func (o *ospdim) Step(t Trial) (Decision, error) {
	if err := o.head.check(t.Feature); err != nil {
		return Decision{}, err
	}
	o.centre.update(t.Feature, o.settings.CentreRate)
	o.buffer.Push(t.Feature)
	o.losses = o.losses[:0]
	if o.centre.count > 1 { // the first trial is its own centre, and has nothing to teach
		for range o.settings.Steps {
			o.losses = append(o.losses, o.bias.descend(&o.head, o.buffer, &o.centre.Spectrum, o.settings))
		}
	}
	d := o.head.decide(t.Feature, &o.centre.Spectrum, o.bias.spectrum)
	d.Loss = o.losses
	return d, nil
}

func (o *ospdim) Tune(s Settings) {
	if s.Validate() == nil {
		o.settings = s
		o.buffer.SetLimit(s.Buffer)
	}
}

func (o *ospdim) ResetBias() { o.bias = newBias(&o.head) }

func (o *ospdim) Clone() Adapter {
	return &ospdim{settings: o.settings, head: o.head.clone(), centre: o.centre.clone(), buffer: o.buffer.Clone(), bias: o.bias.clone()}
}

// Mapping returns copies of C̄ and Φ, for figures. There is no centre before the first trial.
func (o *ospdim) Mapping() (centre, bias *mat.SymDense) {
	if o.centre.count > 0 {
		centre = new(mat.SymDense)
		o.centre.MatrixTo(centre)
	}
	return centre, o.bias.clone().phi
}

func (o *ospdim) Buffer() (before, after [][]float64) {
	return o.head.compare(o.buffer, &o.centre.Spectrum, o.bias.spectrum)
}
