package assets_test

import (
	"testing"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/replay"
)

func TestABuiltInModelDecodesTheDemo(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	in, err := assets.Demo(replay.Options{})
	check(err)
	m, err := assets.Choose(in.Channels())
	check(err)
	sitting, err := in.Cut(m.Spec())
	check(err)
	stream, err := engine.Prepare(t.Context(), m, sitting)
	check(err)
	settings := engine.Defaults()
	settings.Ratio = assets.DemoRatio
	outcome, err := stream.Play(t.Context(), settings)
	check(err)
	if n := len(outcome.Labels); n < 140 || n > 160 || outcome.BalancedAccuracy() < 0.8 || !in.Simulated() || sitting.Warnings() != nil {
		t.Errorf("%d trials at a balanced accuracy of %.3f, with the warnings %q", n, outcome.BalancedAccuracy(), sitting.Warnings())
	}
}
