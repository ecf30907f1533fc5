package pane

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// List is the list of a cohort's people, and how it is being looked at.
type List struct {
	*cohort.View
	Folder   string // is left out of the paths in a cause
	Filter   string // part of a name, in any case
	Column   int    // that it is sorted by; 0 is the name
	Reversed bool
	Chosen   int // a person; -1 is whoever comes first
	top      int // the first row on show
}

// A peopleColumn is one of the list's figures.
type peopleColumn struct {
	title string
	value func(cohort.Person) float64 // NaN if unknown
	text  func(cohort.Person) string  // if the value is known
	foot  string
}

func (l *List) columns() []peopleColumn {
	counted := func(count func(cohort.Person) int) func(cohort.Person) float64 {
		return func(p cohort.Person) float64 {
			if p.Trials == nil {
				return math.NaN()
			}
			return float64(count(p))
		}
	}
	columns := []peopleColumn{
		{title: "sittings", value: func(p cohort.Person) float64 { return float64(p.Sittings) }, text: func(p cohort.Person) string { return strconv.Itoa(p.Sittings) }},
		{title: strings.TrimSpace("trials " + strings.Join(initials(l.Classes), "/")), value: counted(cued), text: perClass},
		{title: "rejected", value: counted(func(p cohort.Person) int { return p.Rejected }), text: func(p cohort.Person) string { return strconv.Itoa(p.Rejected) }},
	}
	for i, method := range l.Methods {
		value := func(p cohort.Person) float64 {
			if p.Accuracy == nil {
				return math.NaN()
			}
			return p.Accuracy[i]
		}
		column := peopleColumn{title: method, value: value, text: func(p cohort.Person) string { return two(value(p)) }}
		if l.Scored > 0 {
			column.foot = fmt.Sprintf("%.3f", l.Accuracy[i])
		}
		columns = append(columns, column)
	}
	return columns
}

func cued(p cohort.Person) (sum int) {
	for _, n := range p.Trials {
		sum += n
	}
	return sum
}

func perClass(p cohort.Person) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(p.Trials), "[]"), " ", "/")
}

// SortBy moves the sorting to a later or an earlier column, and the choice to the top.
func (l *List) SortBy(by int) {
	n := len(l.columns()) + 1
	l.Column, l.Reversed, l.Chosen = (l.Column+by+n)%n, false, -1
}

// Rows returns the people who pass the filter, in order: names ascend and figures
// descend, unless reversed. Those without the figure come last.
func (l *List) Rows() (rows []int) {
	for i, p := range l.People {
		if strings.Contains(strings.ToLower(plain.Text(p.Name)), strings.ToLower(l.Filter)) {
			rows = append(rows, i)
		}
	}
	columns := l.columns()
	l.Column = min(l.Column, len(columns)) // the chosen method's column comes and goes
	key := func(person int) float64 {
		v := float64(person)
		if l.Column > 0 {
			v = -columns[l.Column-1].value(l.People[person])
		}
		if math.IsNaN(v) {
			return math.Inf(1)
		} else if l.Reversed {
			return -v
		}
		return v
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	return rows
}

// Move chooses a later or an earlier row, and returns its person, or -1 if there is no row.
func (l *List) Move(by int) int {
	rows := l.Rows()
	if len(rows) == 0 {
		return -1
	}
	l.Chosen = rows[min(max(max(slices.Index(rows, l.Chosen), 0)+by, 0), len(rows)-1)]
	return l.Chosen
}

// Cause is what is wrong with a person's recordings, without the folder's path.
func (l *List) Cause(p cohort.Person) string {
	cause := cmp.Or(p.Failure, p.Warning)
	if p.Failure != "" && p.Warning != "" {
		cause = p.Warning + "; " + p.Failure
	}
	return strings.ReplaceAll(cause, l.Folder, "")
}

// Fitted says how the model may know the people who are marked as Trained.
func Fitted(v *cohort.View) string {
	if v.Personal {
		return "trained or calibrated"
	}
	return "trained"
}

// CountPeople writes "1 person", "64 people" or "12 of 64 people".
func CountPeople(n, of int) string {
	switch {
	case n < of:
		return fmt.Sprintf("%d of %d people", n, of)
	case n == 1:
		return "1 person"
	}
	return fmt.Sprintf("%d people", n)
}

// Draw draws the list, and returns the person on each row of c.
func (l *List) Draw(c chart.Canvas) map[int]int {
	rows := l.Rows()
	inside := Box(c, 0, "People", l.headlines(len(rows))...)
	if len(rows) == 0 {
		inside.Notice(fmt.Sprintf("no name holds %q; esc shows everyone", l.Filter), chart.Dim)
		return nil
	}
	at := max(slices.Index(rows, l.Chosen), 0)
	var below []string
	if cause := l.Cause(l.People[rows[at]]); cause != "" {
		below = chart.Wrap(cause, inside.W-2)
		below = below[:min(len(below), inside.H/3)]
	}
	height := inside.H - 2 - len(below) // the headings and the means
	l.top = max(min(max(l.top, at+1-height), at, len(rows)-height), 0)
	shown := rows[l.top:min(l.top+height, len(rows))]

	t := l.layOut(inside.W)
	t.heads(inside.Part(0, 0, inside.W, 1))
	places := map[int]int{}
	for y, person := range shown {
		t.row(inside.Part(0, 1+y, inside.W, 1), l.People[person], l.top+y == at)
		places[2+y] = person
	}
	t.means(inside.Part(0, 1+len(shown), inside.W, 1))
	for y, text := range below {
		inside.Print(1, inside.H-len(below)+y, chart.Orange.Say(text))
	}
	place := chart.Dim.Say(fmt.Sprintf("%d-%d of %d", l.top+1, l.top+len(shown), len(rows))).Padded().If(len(rows) > height)
	c.PrintRight(c.W-1, c.H-1, place)
	c.Print(1, c.H-1, l.classKey(c.W-4-place.Width()))
	return places
}

// classKey names the classes that the heading of the trials gives by a letter, if there is room.
func (l *List) classKey(width int) chart.Line {
	const leastName = 8
	each := width/max(len(l.Classes), 1) - len("L   ")
	var keys []string
	for i, letter := range initials(l.Classes) {
		keys = append(keys, letter+" "+abridged(l.Classes[i], each))
	}
	return chart.Dim.Say(strings.Join(keys, "  ")).Padded().If(keys != nil && each >= leastName)
}

func (l *List) headlines(matches int) []chart.Line {
	settled := l.Scored
	for _, p := range l.People {
		if p.Failure != "" {
			settled++
		}
	}
	state := chart.Join(" · ",
		chart.Plain.Say(fmt.Sprintf("%d found", matches)).If(l.Filter != ""),
		chart.Yellow.Say(fmt.Sprintf("working %d%%", 100*settled/len(l.People))).If(settled < len(l.People)))
	return []chart.Line{chart.Join(" · ", chart.Dim.Say("balanced accuracy at the present settings"), state), state}
}
