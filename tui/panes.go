package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// A numberedPane is a pane that a number key enlarges.
type numberedPane struct {
	title   string
	draw    func(chart.Canvas, pane.View)
	explain func(pane.View) string // its present state in plain words, shown while it is enlarged
	history bool                   // it has the trial axis
	moves   bool                   // it changes between trials
	guide   string                 // how to read it, for the help
}

// panes are in the order of their number keys. The first five share the screen;
// any others show only when enlarged.
var panes = []numberedPane{
	{title: "Stream", draw: pane.Stream, explain: pane.ExplainStream, moves: true,
		guide: "Filtered EEG, drawn from left to right. A cue's window is underlined; ╎ is a splice, where " +
			"trials were skipped or samples lost. Above, a letter for each cue and decision: reversed if wrong, × if rejected."},
	{title: "IM loss", draw: pane.Loss, explain: pane.ExplainLoss, history: true,
		guide: "What the bias minimises, without labels, at every optimiser step. CEM falls as decisions grow " +
			"confident. MEM is at its floor, −ln K, when they are spread evenly over the K classes, and rises as they collapse to one. " +
			"For a method with no such loss, the pane shows anchored's estimate of the class share."},
	{title: "Bias eigenvalues", draw: pane.Bias, explain: pane.ExplainBias, history: true,
		guide: "The bias starts at I, where all are 1. They fan out as it learns and should then level off. " +
			"If they keep spreading, lower the learning rate. At the right is the present spectrum."},
	{title: "Balanced accuracy", draw: pane.Accuracy, explain: pane.ExplainAccuracy, history: true,
		guide: fmt.Sprintf("Mean recall over each class's last %d trials, for each method on the same trials; "+
			"\"not yet\" until every class has occurred. The border gives the chosen method's 95%% interval, which is also shaded once the theme is known: a gap between "+
			"lines inside it may be chance. No method sees labels, except oracle.", engine.Window)},
	{title: "Buffer", draw: pane.Buffer, explain: pane.ExplainBuffer,
		guide: "The trials that the loss is taken over, along the decision axis, by cue, before and after the bias. " +
			"Imbalance drags both classes off the boundary at 0; a good bias puts it back between them. " +
			"In the border is the share of each class as anchored estimates it, without labels."},
	{title: "Signal check", draw: pane.Signal, explain: pane.ExplainSignal,
		guide: "Every channel of the cap over the last 2 s, unfiltered: its state, its size and its mains hum. A fault must last a few seconds " +
			"to show. At the right is the chosen channel's spectrum."},
	{title: "Feedback", draw: pane.Feedback, explain: pane.ExplainFeedback, moves: true,
		guide: "With --feedback, the bar shows the class probabilities of the last 2 s. Below it is how often the bar leant the right way " +
			"at each time since the cue, which shows when this person becomes decodable."},
}

const streamPane, accuracyPane = 1, 4

func paneKeys() []binding {
	var numbers []string
	for i := range panes {
		numbers = append(numbers, strconv.Itoa(i+1))
	}
	return []binding{
		{keys: "w", modes: inPanes, needs: aRecording, footer: "what-if", rank: 3,
			help: "open the what-if map", do: act((*dashboard).openMap)},
		{keys: "left right", label: "←/→", modes: inPanes, footer: "cursor", rank: 7,
			help: "move a cursor over the trials", do: act(func(d *dashboard, key int) { d.moveCursor(2*key - 1) })},
		{keys: "pgup pgdown", modes: inPanes,
			help: "move the cursor by ten trials", do: act(func(d *dashboard, key int) { d.moveCursor(20*key - 10) })},
		{keys: "home end", modes: inPanes,
			help: "move the cursor to the first trial, the latest", do: act(func(d *dashboard, key int) { d.moveCursor((2*key - 1) * d.view.Next) })},
		{keys: "enter", modes: inPanes, needs: aRecording, help: "rewind to the cursor", do: act((*dashboard).rewindToCursor)},
		{keys: "z Z", modes: inPanes, footer: "zoom", rank: 10, help: "show fewer, more trials", do: act((*dashboard).zoom)},
		{keys: strings.Join(numbers, " "), label: "1-" + strconv.Itoa(len(panes)), modes: inPanes, footer: "enlarge", rank: 7,
			help: "enlarge a pane; 4 adds the confusion matrix, 6 is the signal check, 7 the feedback", do: act(func(d *dashboard, key int) { d.enlarge(key + 1) })},
		{keys: "esc 0", label: "esc", modes: inPanes, help: "remove the cursor, or show all panes", do: act((*dashboard).back)},
	}
}

func (d *dashboard) enlarge(number int) {
	if d.enlarged == number {
		number = 0
	}
	d.enlarged = number
}

func (d *dashboard) back(int) {
	if d.view.Cursor == 0 {
		d.enlarged = 0
	}
	d.view.Cursor = 0
}

// moveCursor starts from just after the latest trial.
func (d *dashboard) moveCursor(by int) {
	if d.view.Cursor == 0 {
		d.view.Cursor = d.view.Next + 1
	}
	d.placeCursor(d.view.Cursor + by)
}

func (d *dashboard) placeCursor(trial int) {
	d.view.Cursor = 0
	if len(d.view.Trials) > 0 {
		d.view.Cursor = min(max(trial, d.view.Trials[0].Index+1), d.view.Next)
	}
}

func (d *dashboard) rewindToCursor(int) {
	if d.view.Cursor == 0 {
		d.say(chart.Plain, "choose a trial with ← and → first; enter then rewinds to it")
		return
	}
	d.command(engine.Rewind{To: d.view.Cursor - 1})
}

// zoom narrows the trial axis (key 0) or widens it. Once it holds every trial
// it is left to choose for itself again, where it would hold them too.
func (d *dashboard) zoom(key int) {
	axis := d.view.Axis()
	i, _ := slices.BinarySearch(pane.Spans, int(axis.Max-axis.Min))
	d.view.Zoom = pane.Spans[min(max(i+2*key-1, 0), len(pane.Spans)-1)]
	if unasked := (pane.View{Run: d.view.Run}).Axis(); unasked.Min == 0 && d.view.Zoom >= int(unasked.Max) {
		d.view.Zoom = 0
	}
}
