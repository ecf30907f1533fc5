package model

import (
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestCheckInput(t *testing.T) {
	head := mat.NewDense(2, 6, nil) // features of order 3
	either, named := &Model{HeadWeight: head}, &Model{HeadWeight: head, Channels: []string{"C3", "Cz", "C4"}}
	for _, c := range []struct {
		m           *Model
		covariances bool
		channels    int
		want        string
	}{
		{either, true, 3, ""},
		{either, false, 3, ""},
		{either, true, 4, "it has 4 channels"},
		{named, false, 64, ""},
		{&Model{HeadWeight: head, CovariancesOnly: true}, false, 3, "it holds signals"},
		{&Model{HeadWeight: head, Filters: &Filters{}}, true, 3, "it holds covariances"},
	} {
		err := c.m.CheckInput(c.covariances, c.channels)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}
