package study

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/internal/results"
)

// otherSettings have a column each, after those that a report reads.
var otherSettings = []string{"steps", "temperature", "centre-rate", "bias-floor", "majority", "order"}

// writeScores turns the journals into the table, and counts its rows and what
// they leave out in the record. A method that ignores lr and buffer was played
// once, and has the same score in the row of each.
func (r *run) writeScores(w io.Writer, record *results.Record) error {
	table := csv.NewWriter(w) // keeps the first error
	header := slices.Clone(results.Columns)
	for _, name := range otherSettings {
		header = append(header, strings.ReplaceAll(name, "-", "_"))
	}
	if header = append(header, "reject", "rejected", "arch", "fold"); r.Calibrate {
		header = append(header, "calibration_sittings")
	}
	_ = table.Write(header)

	record.Rows = 0
	var subjects, empty, noisy []string
	for _, f := range r.folds {
		subjects = append(subjects, f.subjects...)
		for _, g := range f.sittings {
			played, err := readJournal(r.journal(f, g))
			if err != nil {
				return err
			}
			var longest outcome
			for s := range f.grid.all() {
				o, ok := played[keyOf(s)]
				if !ok {
					return fmt.Errorf("%s was changed during the run; run the same command again", r.cache.dir)
				}
				if o.Classes == 0 {
					continue
				}
				if o.Trials > longest.Trials {
					longest = o
				}
				if f.source != nil {
					s.Method += results.Calibrated
				}
				cells := results.Score{
					Subject: g.Subject, Session: g.Session, Method: s.Method, Ratio: s.Ratio, Seed: s.Seed, LR: s.LR, Buffer: s.Buffer,
					Trials: o.Trials, BalancedAccuracy: o.Accuracy, MissingClasses: len(r.Corpus.Spec.Classes) - o.Classes, Simulated: r.Corpus.Simulated,
				}.Cells()
				for _, name := range otherSettings {
					cells = append(cells, plain.Cell(s.Get(name)))
				}
				cells = append(cells, results.Number(r.Corpus.Spec.Reject), strconv.Itoa(o.Rejected), plain.Cell(r.Train.Arch), strconv.Itoa(f.number))
				if r.Calibrate {
					cells = append(cells, strconv.Itoa(len(f.earlier)))
				}
				_ = table.Write(cells)
				record.Rows++
			}
			name := g.Subject + "/" + g.Session
			if f.source != nil {
				name += results.Calibrated
			}
			if longest.Trials == 0 {
				empty = append(empty, name)
			} else if 4*longest.Rejected > longest.Cues {
				noisy = append(noisy, name)
			}
		}
	}

	record.Notes = append(r.seenInTraining(subjects), r.notes...)
	for _, note := range []struct {
		what     string
		sittings []string
	}{{"every trial was rejected, so there is no score,", empty}, {"over a quarter of the trials were rejected", noisy}} {
		if n := len(note.sittings); n > 0 {
			record.Notes = append(record.Notes, fmt.Sprintf("%s in %d of the sittings (%s); ospdim info gives the causes, and says whether --reject would help", note.what, n, firstFew(note.sittings)))
		}
	}
	table.Flush()
	return table.Error()
}
