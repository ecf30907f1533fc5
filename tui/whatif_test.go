package tui

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/engine"
)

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
	b.keys("enter")
	want := []engine.Command{engine.Explore{}, engine.Set{Name: "lr", Value: "0.05"}, engine.Set{Name: "buffer", Value: "8"}}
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
