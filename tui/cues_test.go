package tui

import (
	"slices"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/replay"
)

func liveBench(t *testing.T) *bench {
	s := start()
	s.Input.Live = true
	return newBench(t, s, 0)
}

func seen(unclear bool, labels ...string) engine.Markers {
	m := engine.Markers{Unclear: unclear}
	for _, label := range labels {
		m.Seen = append(m.Seen, replay.Event{Label: label, Count: 2})
	}
	return m
}

func TestUnclearCuesAreChosenFromAList(t *testing.T) {
	b := liveBench(t)
	b.feed(seen(true, "S  2", "S  3"))
	b.shows("cue for left_hand?", "S  2  ×2")
	b.keys("down")
	b.feed(seen(true, "S  1\x1b[2J", "S  2", "S  3")) // the cursor stays on its marker
	b.shows("!\x1b")
	b.keys("enter")
	b.shows("cue for right_hand?")
	b.keys("down enter")
	const rules = "S  3=left_hand,S  2=right_hand"
	if !slices.Equal(b.sent, []engine.Command{engine.SetEvents{Events: rules}}) {
		t.Fatalf("sent %v", b.sent)
	}
	b.feed(engine.Markers{Events: rules})
	b.shows(`--events "`+rules+`"`, "!Which marker")
}

func TestTheListOfCuesOpensOnceAndLeavesWhenNeedless(t *testing.T) {
	b := liveBench(t)
	b.feed(seen(true, "1", "2"), seen(false, "1", "2", "left"))
	b.shows("!Which marker")
	b.feed(seen(true, "1", "2", "3"))
	b.shows("!Which marker", "E choose cues")
	b.keys("E")
	b.shows("Which marker")
}

func TestAWaitIsExplainedOnEveryScreenSize(t *testing.T) {
	b := liveBench(t)
	b.feed(engine.Waiting{Reason: "no marker has come yet" + strings.Repeat(" and so on", 40)})
	for _, size := range [][2]int{{40, 12}, {64, 21}, {120, 36}} {
		b.resize(size[0], size[1])
		b.shows("Waiting: no marker has come yet")
	}
	b.feed(engine.Waiting{})
	b.shows("!Waiting:")
}

func TestAChooserGivesTheMarkedAnswer(t *testing.T) {
	for last, chosen := range map[rune]bool{tea.KeyEnter: true, tea.KeyEscape: false} {
		c := newChooser(Look{}, func(string) string { return "" }, "Which?", []string{"one", "two"})
		c.View() // before the size is known
		c.Update(tea.WindowSizeMsg{Width: 40, Height: 5})
		for _, code := range []rune{tea.KeyDown, tea.KeyDown, last} {
			c.Update(tea.KeyPressMsg{Code: code})
		}
		if screen := c.View().Content; c.chosen != chosen || c.row != 1 || !strings.Contains(screen, "two") {
			t.Errorf("chosen %v, row %d:\n%s", c.chosen, c.row, screen)
		}
	}
}
