package cli

import (
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
)

type modelFacts struct {
	Kind         string    `json:"kind"`
	Name         string    `json:"name"`
	Arch         string    `json:"arch"`
	Takes        []string  `json:"takes"`
	Classes      []string  `json:"classes"`
	ChannelCount int       `json:"channel_count"`
	Channels     []string  `json:"channels"`
	Dim          int       `json:"dim"`
	Cut          *cutFacts `json:"preprocessing,omitempty"`
	Subjects     []string  `json:"subjects"`
	Credit       string    `json:"credit,omitempty"`
	Command      string    `json:"command,omitempty"`
}

func describeModel(m *model.Model) *modelFacts {
	f := &modelFacts{Kind: "model", Name: m.Name, Arch: m.Arch, Classes: m.Classes, ChannelCount: m.ChannelCount(),
		Channels: m.Channels, Dim: m.Dim(), Subjects: m.Subjects, Credit: m.Credit, Command: m.Command}
	if m.TakesSignal() {
		f.Takes, f.Cut = append(f.Takes, "signals"), describeCut(m.Preprocessing)
	}
	if m.TakesCovariances() {
		f.Takes = append(f.Takes, "covariances")
	}
	return f
}

func (f *modelFacts) print(s factSheet) {
	s.line("model", "%s: %s with %d × %d features, for %s", f.Name, f.Arch, f.Dim, f.Dim, strings.Join(f.Takes, " or "))
	s.list("classes", f.Classes, ", ")
	s.line("channels", "%d", f.ChannelCount)
	s.list("", f.Channels, " ")
	f.Cut.print(s)
	if len(f.Subjects) > 0 {
		s.line("trained on", "%s", plain.Count(len(f.Subjects), "subject"))
		s.list("", f.Subjects, " ")
	}
	s.list("credit", strings.Fields(f.Credit), " ")
	if f.Command != "" {
		s.line("made by", "%s", f.Command)
	}
}
