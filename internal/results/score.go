// Package results is the folder that a study writes and a report reads.
//
// A run owns two files: a record of what it was asked to do, written first, and
// its scores, written whole at the end. Shards have their own names for both,
// so they share a folder without locks. Scores are never overwritten with
// different ones: they are moved to a numbered folder under "earlier".
package results

import (
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
)

// Score is one stream decided by one method: the columns that a report needs.
type Score struct {
	Subject, Session, Method string
	Ratio                    float64
	Seed                     int
	LR                       float64
	Buffer, Trials           int
	BalancedAccuracy         float64
	MissingClasses           int // how many of the model's classes never occurred
	Simulated                bool
}

// Calibrated ends the method's name in a row whose model was calibrated on the
// labels of the subject's earlier sittings.
const Calibrated = "+calibrated"

// Columns is the header of the cells that a Score gives. The first nine are required.
var Columns = []string{
	"subject", "session", "method", "ratio", "seed", "lr", "buffer", "trials", "balanced_accuracy",
	"missing_classes", "data",
}

const required = 9

// Cells returns the score as a row under Columns.
func (s Score) Cells() []string {
	data := "recorded"
	if s.Simulated {
		data = "simulated"
	}
	subject := plain.Cell(s.Subject)
	if strings.HasPrefix(subject, "#") || strings.HasPrefix(s.Subject, "'") { // or it reads back as a comment, or as another name
		subject = "'" + subject
	}
	return []string{
		subject, plain.Cell(s.Session), plain.Cell(s.Method), Number(s.Ratio), strconv.Itoa(s.Seed),
		Number(s.LR), strconv.Itoa(s.Buffer), strconv.Itoa(s.Trials), Number(s.BalancedAccuracy),
		strconv.Itoa(s.MissingClasses), data,
	}
}

// Number returns the shortest decimal that reads back as v.
func Number(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }
