package cli

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/model"
)

func TestAConformerIsTrainedSavedAndPlayed(t *testing.T) {
	recording := simulatedEDF(t, 3)
	file := filepath.Join(t.TempDir(), "m.npz")
	execute(t, 0, "train", filepath.Dir(filepath.Dir(recording)), "-o", file, "--arch", "conformer", "--epochs", "1",
		"--classes", "left_hand,right_hand,feet", "--window", "0.5,1.5")
	m, err := model.Load(file)
	if err != nil || m.Arch != model.Conformer {
		t.Fatalf("model %v, error %v", m, err)
	}
	if channels, samples, classes := m.Network.Shape(); channels != 22 || samples != 256 || classes != 3 {
		t.Errorf("the network takes %d × %d for %d classes", channels, samples, classes)
	}
	out, _ := execute(t, 0, "replay", recording, "--model", file, "--json", "--speed", "max", "--ratio", "1")
	if summary := out[strings.LastIndex(out, `{"type"`):]; !strings.Contains(summary, `"conformer":`) {
		t.Errorf("the run ends with %s", summary)
	}
}
