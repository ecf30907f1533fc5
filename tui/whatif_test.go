package tui

import (
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/engine"
)

func sweep(rows, columns string) engine.Sweep { return engine.Sweep{Rows: rows, Columns: columns} }

func plane() engine.Plane {
	return engine.Plane{
		Rows:     engine.Axis{Name: "lr", Values: []string{"0.001", "0.005", "0.05"}, Now: 1},
		Columns:  engine.Axis{Name: "buffer", Values: []string{"8", "32"}, Now: 1},
		Settings: engine.Defaults(),
	}
}

func TestAMapThatCannotBeFinishedSaysWhy(t *testing.T) {
	failed := engine.Grid{Plane: plane(), Seeds: 4, Failure: "what-if stopped: the disk is gone"}
	b := newBench(t, start(), 3)
	b.keys("w")
	b.feed(grid()[0], failed)
	b.shows("the disk is gone", "!working")
	b.feed(append(grid(), failed)...)
	b.shows("the disk is gone", "●[0.71]", "!working")
	b.resize(50, 14)
	b.shows("the disk is gone")
}

func TestAnyTwoSettingsFitTheMap(t *testing.T) {
	methods := strings.Split("ospdim anchored rct none conformer rct-offline spdim oracle", " ")
	b := newBench(t, start(), 3)
	b.resize(80, 24)
	b.keys("w")
	for _, rows := range adjustable() {
		for _, columns := range adjustable() {
			if p, err := engine.NewPlane(sweep(rows.Name, columns.Name), engine.Defaults(), methods, start().Model.Classes); err == nil {
				b.feed(engine.Grid{Plane: p, Seeds: 4}, engine.Cell{Row: p.Rows.Now, Column: p.Columns.Now, Seeds: 1, Mean: 0.71})
				b.shows(slices.Concat(p.Rows.Values, p.Columns.Values, []string{rows.Name + " × " + columns.Name, "●[0.71]", "!…"})...)
			}
		}
	}
}

func TestWhatIfMap(t *testing.T) {
	b := newBench(t, start(), 3)
	b.keys("w")
	b.feed(grid()...)
	b.shows("lr × buffer", "●[0.71]", "±.02", "online RCT   0.66", "labels and hindsight", "working 25%", "──■──", "┊")
	b.keys("down down left")
	b.shows("[0.55]", "lr 0.05, buffer 8", "2 of 4", ".52 this cell", ".62 this run")
	settings := engine.Defaults()
	settings.LR, settings.Buffer = 0.05, 8
	b.feed(engine.Changed{Settings: settings})
	b.shows("●[0.55]", "!●0.71")
	b.feed(engine.Changed{Settings: engine.Defaults()})
	b.keys("enter")
	want := []engine.Command{engine.Sweep{}, engine.Set{Name: "lr", Value: "0.05"}, engine.Set{Name: "buffer", Value: "8"}}
	if !reflect.DeepEqual(b.sent[1:], want) {
		t.Errorf("adopting sent %+v", b.sent)
	}
	b.shows("1 Stream")
}

func TestTheMapsColoursSpanFourStandardDeviations(t *testing.T) {
	b := newBench(t, start(), 3)
	b.keys("w")
	b.feed(grid()...) // means of 0.55 and 0.71, with a mean SD of 0.055
	b.shows("0.52 ▁", "█ 0.74")
}

// saved presses s in an empty folder and returns the file with the given ending.
func (b *bench) saved(ending string) string {
	b.t.Helper()
	b.t.Chdir(b.t.TempDir())
	b.keys("s")
	b.saving.Wait()
	files, _ := filepath.Glob("*" + ending)
	if len(files) != 1 {
		b.t.Fatalf("saved %v", files)
	}
	data, _ := os.ReadFile(files[0])
	return string(data)
}

func TestOnlyAnOpenMapIsSaved(t *testing.T) {
	b := newBench(t, start(), 3)
	b.keys("w")
	b.feed(grid()...)
	if !strings.Contains(b.saved(".svg"), "What-if") {
		t.Error("the open map is not in the figure")
	}
	if b.keys("w"); strings.Contains(b.saved(".svg"), "What-if") {
		t.Error("the closed map, which is out of date, is in the figure")
	}
}
