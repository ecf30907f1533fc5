package adapt

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

func TestTheBiasKeepsTheBlocksOfAFeatureApart(t *testing.T) {
	const dim, split = 7, 3
	random := rand.New(rand.NewPCG(1, 2))
	noise := func(rows, columns int) *mat.Dense {
		x := mat.NewDense(rows, columns, nil)
		x.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, x)
		return x
	}
	m := &model.Model{
		Filters:    model.ChannelFilters(split, []float64{1, 1}).Widen(dim-split, []float64{1, -1}),
		HeadWeight: mat.NewDense(2, dim*(dim+1)/2, nil), HeadBias: []float64{0, 0},
	}
	batch := geometry.NewBatch(dim, 8)
	for range 8 {
		feature, err := m.Feature(noise(dim-split, 50))
		if err != nil {
			t.Fatal(err)
		}
		batch.Push(feature)
		geometry.Upper(m.HeadWeight.RawRowView(1), feature) // any head within the blocks will do
	}
	h := newHead(m)
	b := newBias(&h)
	b.phi.SetSym(0, dim-1, 1e-15) // as rounding leaves it
	b.spectrum.Factorize(b.phi)
	for range 30 {
		b.descend(&h, batch, h.identity, Defaults())
	}
	if phi := mat.DenseCopyOf(b.phi); mat.Norm(phi.Slice(0, split, split, dim), 2) > 1e-12 || phi.At(0, 0) == 1 {
		t.Errorf("the bias is\n%.2g", mat.Formatted(phi))
	}
}
