package pane

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// MethodPen is a method's line. Those that run only while chosen share one.
func MethodPen(method string) chart.Pen {
	switch method {
	case "ospdim":
		return chart.Pen{Ink: chart.Blue, Pattern: chart.Thick, Mark: '*'}
	case "rct":
		return chart.Pen{Ink: chart.Orange, Mark: 'o'}
	case "anchored":
		return chart.Pen{Ink: chart.Pink, Pattern: chart.Dashed, Mark: '+'}
	}
	return chart.Pen{Ink: chart.Green, Pattern: chart.Dotted, Mark: 'x'}
}

// initial stands for a method in one cell. It is a capital unless the method is
// among the compared, which tells oracle from ospdim.
func (v View) initial(method string) string {
	initial := string([]rune(method + " ")[0])
	if slices.Contains(v.Start.Compared, method) {
		return initial
	}
	return strings.ToUpper(initial)
}

// Rolling reads a method's rolling accuracy from a trial, or the chosen method's
// if method is "". It is NaN where there is none yet.
func Rolling(method string) func(*engine.Trial) float64 {
	return func(t *engine.Trial) float64 {
		name := method
		if name == "" {
			name = t.Method
		}
		if a := t.Methods[name].Rolling; a != nil {
			return a.Value
		}
		return math.NaN()
	}
}

// Accuracy draws the rolling balanced accuracy of each method on the same trials.
func Accuracy(c chart.Canvas, v View) {
	trials, earlier := v.shown(v.Trials), v.shown(v.Earlier)
	focus := v.Focus()
	inside := Box(c, 4, "Balanced accuracy", v.interval(focus)...)
	if why := v.Start.Input.Unlabelled; why != "" && (focus == nil || focus.Label == nil && math.IsNaN(Rolling("")(focus))) {
		inside.Part(1, 0, inside.W-2, inside.H).Notice("No accuracy without labels: "+why, chart.Dim)
		return
	}
	methods := v.Methods(trials)
	if i := slices.Index(methods, v.Settings.Method); i > 0 { // the chosen one is the last to lose its label
		methods = slices.Insert(slices.Delete(methods, i, i+1), 0, v.Settings.Method)
	}
	var keys []chart.Line
	low := v.chance()
	for _, method := range methods {
		keys = append(keys, key(c, MethodPen(method), method))
		low = lowest(low, trials, Rolling(method))
	}
	if len(earlier) > 0 {
		keys = append(keys, key(c, earlierPen, "earlier"))
		low = lowest(low, earlier, Rolling(""))
	}
	inside = legend(inside, min(len(methods), len(v.Start.Compared)+1), append(keys, key(c, chart.LevelPen, "chance"))...)
	t := v.timeline(c, inside, chart.Shares(low, inside.H))
	t.Level(v.chance())
	t.band(trials)
	t.trace(earlierPen, earlier, Rolling(""))
	for _, method := range slices.Backward(methods) {
		t.trace(MethodPen(method), trials, Rolling(method))
	}
	if focus != nil {
		for _, method := range methods {
			t.ends = append(t.ends, end{method, v.initial(method), Rolling(method)(focus), MethodPen(method).Ink})
		}
	}
	if len(earlier) == 0 && !slices.ContainsFunc(trials, func(t engine.Trial) bool { return !math.IsNaN(Rolling("")(&t)) }) {
		t.Fill(0, chart.Style{})
		t.Notice("not yet: "+v.missing(focus), chart.Dim)
	}
	t.finish()
}

func (v View) chance() float64 { return 1 / float64(max(len(v.Start.Model.Classes), 2)) }

func lowest(low float64, trials []engine.Trial, value func(*engine.Trial) float64) float64 {
	for i := range trials {
		if v := value(&trials[i]); v < low {
			low = v
		}
	}
	return low
}

// interval words the chosen method's accuracy and its interval, longest first.
func (v View) interval(t *engine.Trial) []chart.Line {
	if t == nil || v.Start.Input.Unlabelled != "" && t.Label == nil {
		return nil
	}
	a := t.Methods[t.Method].Rolling
	if a == nil {
		return []chart.Line{chart.Dim.Say("not yet")}
	}
	value, ends := Reading(t.Method, two(a.Value)), between(a)
	return []chart.Line{
		chart.Join(" ", chart.Dim.Say(fmt.Sprintf("last %d of each class:", engine.Window)), value, chart.Dim.Say("(95% "+ends+")")),
		chart.Join(" ", value, chart.Dim.Say("(95% "+ends+")")),
		chart.Join(" ", chart.Plain.Stress(short(a.Value)), chart.Dim.Say("("+ends+")")),
		chart.Dim.Say(ends),
	}
}

func between(a *engine.Accuracy) string { return short(a.Low) + "–" + short(a.High) }

// band shades the chosen method's interval.
func (t *timeline) band(trials []engine.Trial) {
	for i, trial := range trials {
		a := trial.Methods[trial.Method].Rolling
		if a == nil {
			continue
		}
		to := t.Column(float64(trial.Index + 1))
		from := to
		if i > 0 && !math.IsNaN(Rolling("")(&trials[i-1])) {
			from = t.Column(float64(trial.Index)) + 1
		}
		t.Part(from, t.Row(a.High), to-from+1, t.Row(a.Low)-t.Row(a.High)+1).Shade(chart.Wash)
	}
}

// missing names the classes that have not occurred.
func (v View) missing(t *engine.Trial) string {
	if t == nil {
		return v.waiting()
	}
	var names []string
	for class, name := range v.Start.Model.Classes {
		if class >= len(t.Confusion) || sum(t.Confusion[class]) == 0 {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return "every class must occur first"
	}
	return "no " + strings.Join(names, " or ") + " trial so far"
}

func sum(counts []int) (n int) {
	for _, c := range counts {
		n += c
	}
	return n
}
