package tui

import (
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// guide says how to read what is not a numbered pane.
var guide = []struct{ title, text string }{
	{title: "Marks", text: "┊ is where a setting changed, │ where a new sitting began. A grey dotted trace is the run before a rewind."},
	{title: "What-if", text: "The whole recording played again at other settings, over several seeds. It uses labels and hindsight, " +
		"so its best cell is too optimistic; trust a difference only if it is well beyond the spread over seeds."},
	{title: "What-if for everyone", text: "In a folder of people, p in the map plays them all. A cell is the mean difference from rct on the same trials, " +
		"in points (hundredths) of balanced accuracy, with a 95% interval over people. Only a cell with an arrow can be told from the present settings. " +
		"The worth of tuning scores each person at the cell that is best for the others."},
}

func helpKeys() []binding {
	return []binding{
		{keys: "up down pgup pgdown space", label: "↑/↓", modes: inHelp, footer: "scroll", rank: 1, do: act(func(d *dashboard, key int) {
			page := max(d.height-6, 1)
			d.row += []int{-1, 1, -page, page, page}[key]
		})},
		{keys: "esc ? h", label: "esc", modes: inHelp, footer: "close", do: act((*dashboard).closeOverlay)},
	}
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
	screen   string // its name; "" for the general keys
	bindings []binding
}

// keyGroups are the keys that help and the manual list: the general ones, then each named screen's own.
func keyGroups() []keyGroup {
	rest := slices.DeleteFunc(keyTable(), func(b binding) bool { return b.help == "" })
	var groups []keyGroup
	for _, s := range screens() {
		if s.name != "" {
			own := slices.DeleteFunc(slices.Clone(rest), func(b binding) bool { return b.modes&^s.mode != 0 })
			rest = slices.DeleteFunc(rest, func(b binding) bool { return b.modes&^s.mode == 0 })
			groups = append(groups, keyGroup{s.name, own})
		}
	}
	return append([]keyGroup{{bindings: rest}}, groups...)
}

func (g keyGroup) title() string {
	if g.screen == "" {
		return "Keys: lower case lowers a setting, upper case raises it"
	}
	return "In " + g.screen
}

func keyLines(width int) (lines []chart.Line) {
	const gutter = 12
	for _, group := range keyGroups() {
		lines = append(lines, chart.Plain.Stress(group.title()))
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
	for i, p := range panes {
		lines = append(lines, section(fmt.Sprint(i+1, " ", p.title), chart.Plain, width, p.guide)...)
	}
	for _, entry := range guide {
		lines = append(lines, section(entry.title, chart.Plain, width, entry.text)...)
	}
	return lines
}

// noticeLines hold in full what the status line can only count.
func (d *dashboard) noticeLines(width int) []chart.Line {
	trouble := d.view.Status.Trouble
	if d.view.Waiting != "" {
		trouble = append([]string{d.view.Waiting}, trouble...)
	}
	return slices.Concat(section("Trouble", chart.Orange, width, trouble...), section("Warnings", chart.Orange, width, d.view.Warnings...))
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
