package pane

import (
	"slices"

	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// ribbon lists the cues and decisions up to the trial in focus, on one row or
// two. A wrong decision is in reverse video and a rejected trial is ×.
func (v View) ribbon(c chart.Canvas) {
	const label, verdict = len("decided "), 22
	focus := v.Focus()
	room := (c.W - label - verdict) / 2
	if c.H < 2 {
		room = (c.W - len("cue   ") - label - verdict) / 4
	}
	cues, decided := v.letters(max(room, 0))
	if len(cues) == 0 {
		return
	}
	if c.H < 2 {
		c.Print(0, 0, chart.Join(" ", chart.Dim.Say("cue "), chart.Join(" ", cues...)))
		c.Print(len("cue   ")+2*room, 0, chart.Join(" ", chart.Dim.Say("decided"), chart.Join(" ", decided...)))
	} else {
		c.Print(0, 0, chart.Join(" ", chart.Dim.Say("cue    "), chart.Join(" ", cues...)))
		c.Print(0, 1, chart.Join(" ", chart.Dim.Say("decided"), chart.Join(" ", decided...)))
	}
	if focus != nil {
		c.PrintRight(c.W, c.H-1, v.verdict(focus))
	}
}

// letters returns the last n cues and what was decided for each.
func (v View) letters(n int) (cues, decided []chart.Line) {
	end := v.Next
	if v.Cursor > 0 {
		end = v.Cursor
	}
	for index := end; len(cues) < n && index >= max(end-n, 0); index-- {
		for _, t := range history.Between(v.Trials, index, min(index+1, end)) {
			letter := v.letter(v.Class(&t.Prediction))
			letter[0].Style.Reverse = t.Label != nil && *t.Label != t.Prediction
			cues, decided = append(cues, v.letter(v.Class(t.Label))), append(decided, letter)
		}
		for _, r := range slices.Backward(v.Rejects) {
			if r.Index < index {
				break
			}
			if r.Index == index && (index < end || v.Cursor == 0) {
				cues, decided = append(cues, v.letter(v.Class(r.Label))), append(decided, chart.Red.Stress("×"))
			}
		}
	}
	cues, decided = cues[:min(n, len(cues))], decided[:min(n, len(cues))]
	slices.Reverse(cues)
	slices.Reverse(decided)
	return cues, decided
}
