package tui

import (
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// guide says how to read each pane.
var guide = [][2]string{
	{"1 Stream", "Filtered EEG, swept like a monitor. A cue's window is shaded and underlined; ╎ is a splice, where " +
		"trials were skipped or samples lost. Above, a letter for each cue and decision: reversed if wrong, × if rejected."},
	{"2 IM loss", "What the bias minimises, without labels, at every optimiser step. CEM falls as decisions grow " +
		"confident. MEM is at its floor, −ln K, when they are spread evenly over the K classes, and rises as they collapse to one. " +
		"For a method with no such loss, the pane follows anchored's estimate of the class share."},
	{"3 Bias eigenvalues", "The bias starts at I, where all are 1. They fan out as it learns and should then level off. " +
		"If they keep spreading, or lie on the floor, lower the learning rate. At the right is the present spectrum."},
	{"4 Balanced accuracy", fmt.Sprintf("Mean recall over each class's last %d trials, for each method on the same trials; "+
		"\"not yet\" until every class has occurred. The shading is the chosen method's 95%% interval: a gap between "+
		"lines inside it may be chance. No method sees labels, except oracle.", engine.Window)},
	{"5 Buffer", "The trials that the loss is taken over, along the decision axis, by cue, before and after the bias. " +
		"Imbalance drags both classes off the boundary at 0; a good bias puts it back between them. " +
		"In the border is the share of each class as anchored estimates it, without labels."},
	{"Marks", "┊ is where a setting changed, │ where a new sitting began. A grey dotted trace is the run before a rewind."},
	{"What-if", "The whole recording played again at other settings, over several seeds. It uses labels and hindsight, " +
		"so its best cell flatters; trust a difference only if it is well beyond the spread over seeds."},
}

// drawHelp shows the keys and the guide side by side, or one after the other on a narrow screen.
func (d *dashboard) drawHelp(c chart.Canvas) {
	keysWidth := min(max(c.W/2-2, 58), 72)
	width, height := c.W-4, c.H-2
	var left, right []chart.Line
	if width >= keysWidth+50 {
		width = min(width-keysWidth-2, 110)
		left, right = keyLines(keysWidth), slices.Concat(d.noticeLines(width), guideLines(width))
	} else {
		left = slices.Concat(d.noticeLines(width), keyLines(width), guideLines(width))
	}
	hidden := max(len(left)-height-1, len(right)-height-1, 0) // each ends in a blank line
	d.row = min(max(d.row, 0), hidden)
	inside := pane.Box(c, 0, "Help", chart.Yellow.Say("↓ more, and how to read each pane").If(d.row < hidden && right == nil), chart.Yellow.Say("↓ more").If(d.row < hidden))
	for i, column := range [][]chart.Line{left, right} {
		for y, line := range column {
			inside.Print(1+i*(keysWidth+2), y-d.row, line)
		}
	}
}

type keyGroup struct {
	title    string
	bindings []binding
}

// keyGroups are the keys that help and the manual list.
func keyGroups() []keyGroup {
	groups := []keyGroup{{title: "Keys: lower case lowers a setting, upper case raises it"}, {title: "In the what-if map"}}
	for _, b := range keyTable() {
		if b.modes == inWhatIf {
			groups[1].bindings = append(groups[1].bindings, b)
		} else if b.help != "" {
			groups[0].bindings = append(groups[0].bindings, b)
		}
	}
	return groups
}

func keyLines(width int) (lines []chart.Line) {
	const gutter = 12
	for _, group := range keyGroups() {
		lines = append(lines, chart.Plain.Stress(group.title))
		for _, b := range group.bindings {
			label := b.written()
			for _, text := range chart.Wrap(b.help, width-gutter) {
				lines = append(lines, append(chart.Blue.Stress(fmt.Sprintf("%-*s", gutter, label)), chart.Plain.Say(text)...))
				label = ""
			}
		}
		lines = append(lines, nil)
	}
	return lines
}

func guideLines(width int) (lines []chart.Line) {
	for _, entry := range guide {
		lines = append(lines, section(entry[0], chart.Plain, width, entry[1])...)
	}
	return lines
}

// noticeLines hold in full what the status line can only count.
func (d *dashboard) noticeLines(width int) []chart.Line {
	return slices.Concat(section("Trouble", chart.Orange, width, d.view.Status.Trouble...), section("Warnings", chart.Orange, width, d.view.Warnings...))
}

func section(title string, ink chart.Ink, width int, paragraphs ...string) []chart.Line {
	if len(paragraphs) == 0 {
		return nil
	}
	lines := []chart.Line{chart.Blue.Stress(title)}
	for _, paragraph := range paragraphs {
		for _, text := range chart.Wrap(paragraph, width) {
			lines = append(lines, ink.Say(text))
		}
	}
	return append(lines, nil)
}
