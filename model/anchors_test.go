package model

import (
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The sample was written by numpy.savez, with numbers that count up.
func TestAnchorsLoadAndSave(t *testing.T) {
	from := func(first float64, n int) []float64 {
		return floats.Span(make([]float64, n), first, first+float64(n-1))
	}
	want := &Anchors{
		Axes: mat.NewDense(2, 2, from(10, 4)), Classes: mat.NewDense(2, 2, from(20, 4)),
		Centre: &Anchor{mat.NewDense(2, 3, from(30, 6)), from(40, 2), 0.5},
		Rest:   &Anchor{mat.NewDense(2, 3, from(50, 6)), from(60, 2), 0.25},
	}
	again := filepath.Join(t.TempDir(), "again.npz")
	for _, path := range []string{"testdata/version1/anchors.npz", again} {
		m, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(m.Anchors, want) {
			t.Errorf("%s: %+v", path, m.Anchors)
		}
		if err := m.Save(again); err != nil {
			t.Fatal(err)
		}
	}
}

func TestDamagedAnchorsAreRefused(t *testing.T) {
	whole := bare.with(file{
		"anchor_axes": ones(2, 2), "anchor_classes": ones(2, 2),
		"anchor_rest_weight": ones(2, 6), "anchor_rest_mean": ones(2), "anchor_rest_variance": ones(),
	})
	for key, damage := range map[string]file{
		"anchor_classes":       {"anchor_classes": {}},
		"anchor_rest_weight":   {"anchor_rest_weight": ones(2, 3)},
		"anchor_rest_mean":     {"anchor_rest_mean": ones(3)},
		"anchor_rest_variance": {"anchor_rest_variance": vectorArray(0)},
	} {
		if _, err := Parse("m", whole.with(damage).npz(t)); err == nil || !strings.Contains(err.Error(), key) {
			t.Errorf("a damaged %s: %v", key, err)
		}
	}
}
