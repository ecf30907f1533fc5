package adapt

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
)

// ErrNoCentre is Peek's answer for an adapter that has seen no trial yet, or is not geometric.
var ErrNoCentre = errors.New("the method has no centre")

// Peek returns a feature's class probabilities under the adapter's present
// centre and bias. It learns nothing, and changes no later result. Like a
// Decision's, the slice is valid until the adapter is next used.
func Peek(a Adapter, feature *mat.SymDense) ([]float64, error) {
	g, ok := a.(geometric)
	if !ok {
		return nil, ErrNoCentre
	}
	h, centre, bias := g.present()
	if centre == nil {
		return nil, ErrNoCentre
	}
	if err := h.check(feature); err != nil {
		return nil, err
	}
	return h.decide(feature, centre, bias).Probabilities, nil
}

// geometric is an adapter that decides by a centre and a bias.
type geometric interface {
	present() (h *head, centre, bias *geometry.Spectrum)
}

func (o *ospdim) present() (*head, *geometry.Spectrum, *geometry.Spectrum) {
	return &o.head, o.centre.known(), o.bias.spectrum
}

func (a *anchored) present() (*head, *geometry.Spectrum, *geometry.Spectrum) {
	return &a.head, a.centre.known(), a.bias
}

func (r *rct) present() (*head, *geometry.Spectrum, *geometry.Spectrum) {
	return &r.head, r.centre.known(), r.head.identity
}

func (f *fixed) present() (*head, *geometry.Spectrum, *geometry.Spectrum) {
	return &f.head, f.centre, f.head.identity
}

func (s *spdim) present() (*head, *geometry.Spectrum, *geometry.Spectrum) {
	return &s.head, s.centre, s.bias.spectrum
}

// known returns the centre, or nil before the first trial.
func (r *runningCentre) known() *geometry.Spectrum {
	if r.count == 0 {
		return nil
	}
	return &r.Spectrum
}
