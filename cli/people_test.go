//go:build unix

package cli

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/results"
	"github.com/ospdim/ospdim/internal/stats"
	"github.com/ospdim/ospdim/internal/termtest"
	"github.com/ospdim/ospdim/replay/sim"
)

func TestAFolderOfPeopleOnATerminal(t *testing.T) {
	people := filepath.Join(t.TempDir(), "ann's study")
	if err := (sim.Cohort{Subjects: 3, Classes: 2, Cues: 16, Seed: 1}).Write(t.Context(), people); err != nil {
		t.Fatal(err)
	}
	damaged := filepath.Join(people, "x\x1b]0;$(y),\"z")
	if err := os.Mkdir(damaged, 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(damaged, "a.edf"), []byte("no"), 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := ospdim(t, "replay", people, "--model", "eegmmidb-3", "--ratio", "0.5", "--reject", "0", "--speed", "max")
	term := termtest.Start(t, cmd, termtest.Options{})
	term.See("4 people", "simulated", "sim03", "8/8", "mean of 3", `x?]0;$(y),"z`, "a.edf")
	term.Type("02\rLp")
	term.See("1 found", "lr 0.007", "mean of 3")
	term.Type("03\r")
	term.See("sim03", "lr 0.007", "ended")
	term.Type("wpO")
	term.See("lr × majority, 3 people", "4 seeds")
	term.Type("s")
	stem := filepath.Join(cmd.Dir, term.Match(`saved (\S+)\.csv, \.sh`)[1])
	term.Type("\x1b[B.")
	dot := term.Match(`─? (sim0\d) \S+ ─+ enter plays`)[1]
	term.Type("\r")
	term.See(dot, "lr 0.01 ", "ended")
	term.Type("q")
	if term.Wait(); !strings.Contains(term.Screen(), "Repeat it") || strings.Contains(term.Screen(), dot+".edf") || strings.Contains(term.Output(), "\x1b]0;") {
		t.Errorf("it leaves\n%s", term.Screen())
	}

	if screen := strings.ReplaceAll(term.Screen(), "\n", ""); !strings.Contains(screen, "4 people; model eegmmidb-3") || !strings.Contains(screen, "Open it again") {
		t.Errorf("it leaves\n%s", term.Screen())
	}

	table, _ := os.ReadFile(stem + ".csv")
	script, _ := os.ReadFile(stem + ".sh")
	rows, err := csv.NewReader(strings.NewReader(string(table))).ReadAll()
	commands := strings.Split(strings.TrimSpace(string(script)), "\n")[1:]
	if err != nil || len(rows) != 1+5*3 || len(commands) != 3 {
		t.Fatalf("%v\n%s\n%s", err, table, script)
	}
	repeat := exec.Command("sh", "-c", `ospdim() { "$0" "$@"; }; `+commands[2], cmd.Path)
	repeat.Dir, repeat.Env = cmd.Dir, append(cmd.Env, "SLURM_ARRAY_TASK_ID=")
	if out, err := repeat.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", commands[2], err, out)
	}
	scores := map[string]float64{}
	if err := results.Read(filepath.Join(cmd.Dir, "map-results-majority-right_hand", "scores.csv"), func(s results.Score) error {
		scores[fmt.Sprint(s.Subject, s.Method, s.LR)] += s.BalancedAccuracy
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	compared := 0
	for _, row := range rows[1:] {
		cell := map[string]string{}
		for i, name := range rows[0] {
			cell[name] = row[i]
		}
		if cell["command"] != commands[2] {
			continue
		}
		var differences []float64
		for _, name := range []string{"sim01", "sim02", "sim03"} {
			differences = append(differences, scores[name+"ospdim"+cell["lr"]]/4-scores[name+"rct"+cell["lr"]]/4)
		}
		if got, _ := strconv.ParseFloat(cell["difference"], 64); got != stats.Mean(differences) || cell["simulated"] != "true" {
			t.Errorf("the cell is %v, and eval has %v", cell, differences)
		} else if got != 0 {
			compared++
		}
	}
	if compared == 0 {
		t.Errorf("no cell differs from rct:\n%s", table)
	}
}

func TestAFolderOfPeopleIsRefusedWithoutATerminal(t *testing.T) {
	dir := t.TempDir()
	for _, name := range []string{"S001R04.edf", "S002R04.edf"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("no"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	if _, message := execute(t, 1, "replay", dir); !strings.Contains(message, "holds several people") {
		t.Error(message)
	}
	if _, message := execute(t, 1, "eval", dir, "--out", t.TempDir(), "--exclude", "S01"); !strings.Contains(message, `no subject "S01"`) {
		t.Error(message)
	}
}
