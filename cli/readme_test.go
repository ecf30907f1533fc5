package cli

import (
	"strings"
	"testing"
)

// The jobs run on fewer and shorter recordings than the README's. The live one
// needs two processes, and has its own tests on the binary.
func TestTheReadmesJobsRun(t *testing.T) {
	t.Setenv("SLURM_ARRAY_TASK_ID", "")
	_, jobs, _ := strings.Cut(storedText(t, "../README.md"), " jobs\n")
	jobs, _, _ = strings.Cut(jobs, "\n## ")
	smaller := map[string]string{
		"simulate": "--subjects 2 --cues 12", "replay": "--steps 1", "calibrate": "--figure none",
		"train": "--epochs 1 --pick C3,C4", "eval": "--seeds 1 --method anchored --ratio 1",
	}
	t.Chdir(t.TempDir())
	ran := ""
	for line := range strings.Lines(jobs) {
		args, isCommand := strings.CutPrefix(strings.TrimSpace(line), "ospdim ")
		if !isCommand || strings.Contains(line, "--outlet") || strings.Contains(line, ".jsonl") {
			continue
		}
		command, _, _ := strings.Cut(args, " ")
		if command == "eval" && !strings.Contains(args, "--model") {
			args += " " + smaller["train"]
		}
		execute(t, 0, strings.Fields(args+" "+smaller[command])...)
		ran += command + " "
	}
	for command := range smaller {
		if !strings.Contains(ran, command) {
			t.Errorf("no job has %s; there are %s", command, ran)
		}
	}
}
