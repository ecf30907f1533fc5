package export

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/history"
)

func TestSaveKeepsTextAsTextAndOverwritesNothing(t *testing.T) {
	var run history.Run
	classes := []string{"=1+1", "<b>"}
	run.Apply(engine.Start{Model: engine.Decoder{Classes: classes}, Input: engine.Input{Name: "../S 1", Simulated: true}, Compared: []string{"ospdim"}})
	run.Apply(engine.Trial{Time: 4, Method: "ospdim", Prediction: "<b>"})
	run.Apply(engine.Changed{Change: engine.Change{Index: 1, Name: "lr", Value: 0.01}})
	run.Apply(engine.Trial{Index: 1, Time: 8, Label: &classes[0], Method: "ospdim", Prediction: "<b>", Probabilities: []float64{0.25, 0.75},
		Loss: []adapt.Loss{{CEM: 1}, {CEM: 0.5, MEM: -0.6}}, BiasEigenvalues: []float64{0.9, 1.2}, BiasDistance: 0.2, Share: []float64{0.8, 0.2}, Confusion: [][]int{{0, 1}, {0, 0}},
		Methods: map[string]engine.Verdict{"ospdim": {Prediction: "<b>", Rolling: &engine.Accuracy{Value: 0.5}}}})

	dir := t.TempDir()
	stem := filepath.Join(dir, "ospdim-S-1-20300102-030405")
	if err := os.WriteFile(stem+".svg", []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := Save(dir, &run, time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)); err != nil {
		t.Fatal(err)
	}
	read := func(suffix string) string {
		data, _ := os.ReadFile(stem + suffix)
		return string(data)
	}
	if files, _ := os.ReadDir(dir); len(files) != 4 || read(".svg") != "mine" {
		t.Errorf("the folder holds %v", files)
	}
	const want = `index,time,label,method,prediction,p_=1+1,p_<b>,share_=1+1,share_<b>,cem,mem,bias_min,bias_max,bias_distance,prediction_ospdim,rolling_ospdim,marks,simulated,training_subject
0,4,,ospdim,<b>,,,,,,,,,0,,,,true,false
1,8,'=1+1,ospdim,<b>,0.25,0.75,0.8,0.2,0.5,-0.6,0.9,1.2,0.2,<b>,0.5,lr 0.01,true,false
`
	if got := read("-2.csv"); got != want {
		t.Errorf("the trials are\n%s", got)
	}
	if svg := read("-2.svg"); strings.Contains(svg, "<b>") || !strings.Contains(svg, "&lt;b&gt;") || !strings.Contains(svg, "Simulated") {
		t.Errorf("the figure is\n%s", svg)
	}
	if _, err := Save(filepath.Join(dir, "absent"), &run, time.Now()); err == nil {
		t.Error("saved into a folder that does not exist")
	}
}
