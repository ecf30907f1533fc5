package study

import (
	"errors"
	"testing"

	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/tangent"
)

func TestAFoldThatSharesItsSittingsEqualsOneTrainedAlone(t *testing.T) {
	c, err := LoadCorpus(t.Context(), smallStudy(t).Corpus.Dir, CorpusOptions{})
	if err != nil {
		t.Fatal(err)
	}
	shared := newTrainer(c)
	checksum := func(m *model.Model, err error) string {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		sum, _ := checksumOf(m)
		return sum
	}
	for _, held := range [][]string{{"s0"}, {"s1", "s3"}, nil} {
		if checksum(shared.train(t.Context(), TrainOptions{}, held...)) != checksum(Train(t.Context(), c.without(held...), TrainOptions{})) {
			t.Errorf("the model without %v depends on what was read before", held)
		}
	}
	if _, err := shared.recentred.Train(t.Context(), tangent.Options{}, c.Subjects()...); !errors.As(err, new(model.EmptyClassError)) {
		t.Errorf("training on nobody: %v", err)
	}
}
