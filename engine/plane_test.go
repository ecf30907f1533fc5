package engine

import (
	"reflect"
	"slices"
	"testing"

	"github.com/ospdim/ospdim/adapt"
)

func TestAnyTwoSettingsWithKeysMakeAPlaneThroughThePresentOnes(t *testing.T) {
	set := Settings{Method: adapt.SPDIM, LR: 0, Buffer: 24, Steps: 100, Temperature: 1.5, CentreRate: 0.005,
		BiasFloor: 0.1, Ratio: 0.3, Majority: "Right_Hand", Order: "recorded"}
	classes := lateral().Classes
	for _, rows := range table {
		for _, columns := range table {
			x := Sweep{rows.Name, columns.Name}
			p, err := NewPlane(x, set, methodNames(), classes)
			if valid := rows.Keys[0] != "" && columns.Keys[0] != "" && rows.Name != columns.Name; valid != (err == nil) {
				t.Fatalf("%v: %v", x, err)
			} else if !valid {
				continue
			}
			cells := map[Settings]bool{}
			for row := range p.Rows.Values {
				for column := range p.Columns.Values {
					cell := p.At(row, column)
					cells[cell] = cell.Check(classes) == nil && p.holds(x, cell)
				}
			}
			if p.At(p.Rows.Now, p.Columns.Now) != set || len(cells) != len(p.Rows.Values)*len(p.Columns.Values) || !cells[p.At(0, 0)] {
				t.Errorf("%v gives %+v", x, p)
			}
		}
	}
}

func TestTheTemperaturesOfAMapSurroundAModelsOwn(t *testing.T) {
	set := Defaults()
	for temperature, want := range map[float64][]string{
		2: {"0.5", "1", "2", "3", "5"}, 0.08: {"0.02", "0.05", "0.08", "0.25", "0.5"}, 12: {"1.5", "2", "3", "5", "12"},
	} {
		set.Temperature = temperature
		if p, err := NewPlane(Sweep{"temperature", "lr"}, set, nil, nil); err != nil || !slices.Equal(p.Rows.Values, want) {
			t.Errorf("%v, %v, want %v", p.Rows.Values, err, want)
		}
	}
}

func TestEffectiveSettingsPlayAlike(t *testing.T) {
	c := simulated(t, 16)
	probabilities := func(set Settings) (all [][]float64) {
		c.Settings = set
		for _, trial := range only[Trial](play(t, c, nil)) {
			all = append(all, trial.Probabilities)
		}
		return all
	}
	set := Settings{LR: 0.05, Buffer: 4, Steps: 2, Temperature: 0.5, CentreRate: 0.2, BiasFloor: 0.9, Ratio: 1, Majority: "right_hand", Order: "recorded", Seed: 7}
	for _, method := range adapt.Methods() {
		if set.Method = method.Name; !method.Signal && !reflect.DeepEqual(probabilities(set), probabilities(set.Effective())) {
			t.Errorf("%s heeds a setting that Effective drops", set.Method)
		}
	}
}

func TestPlayedCellsAreKeptWhenAnAxisChanges(t *testing.T) {
	c := simulated(t, 12)
	c.Settings, c.Watched, c.Hold = Defaults(), true, true
	var grid Grid
	var mapped []Cell
	play(t, c, func(e *Engine, event Event) {
		switch event := event.(type) {
		case Start:
			e.Send(Pause{})
			e.Send(Sweep{"temperature", "steps"})
		case Grid:
			grid = event
		case Cell:
			if grid.Over == "method" {
				if mapped = append(mapped, event); event.Row == grid.Row && event.Column == grid.Column {
					e.Send(Stop{})
				}
			} else if event.Row == grid.Row && event.Column == grid.Column && event.Seeds == 1 {
				kept := e.explorer.kept
				kept.mu.Lock()
				kept.plays[Defaults()] = keptPlay{accuracy: -1, curve: []float64{}} // which no play could give
				kept.mu.Unlock()
				e.Send(Sweep{"temperature", "method"})
			}
		}
	})
	if !slices.ContainsFunc(mapped, func(c Cell) bool { return c.Mean == -1 }) {
		t.Errorf("the present cell was played again: %+v", mapped)
	}
}
