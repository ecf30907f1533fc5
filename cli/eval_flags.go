package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/results"
)

// addSettings gives each named setting a flag that takes one value, with its default from s.
func addSettings(cmd *cobra.Command, s *engine.Settings, names ...string) {
	for _, d := range engine.Table() {
		if slices.Contains(names, d.Name) {
			cmd.Flags().Var(oneSetting{s, d}, d.Name, fmt.Sprintf("%s (%s)", d.Help, d.Range()))
		}
	}
}

type oneSetting struct {
	in *engine.Settings
	engine.Setting
}

func (v oneSetting) String() string        { return v.in.Get(v.Name) }
func (v oneSetting) Set(text string) error { return v.in.Set(v.Name, text) }

func (v oneSetting) Type() string {
	if v.Max == 0 {
		return "name"
	}
	return "number"
}

// settingList reads each text as the named setting, and drops repeats.
func settingList[T comparable](name string, texts []string, get func(engine.Settings) T) (list []T, err error) {
	for _, text := range texts {
		if len(text) > 1 && text[0] == '0' && text[1] >= '0' && text[1] <= '9' { // as in 0,001
			return nil, fmt.Errorf("--%s %s: commas separate the values; write decimals with a point", name, strings.Join(texts, ","))
		}
		var s engine.Settings
		if err := s.Set(name, text); err != nil {
			return nil, fmt.Errorf("--%w", err)
		}
		if !slices.Contains(list, get(s)) {
			list = append(list, get(s))
		}
	}
	if len(list) == 0 {
		return nil, fmt.Errorf("--%s needs at least one value", name)
	}
	return list, nil
}

// shardOf reads --shard, or else a Slurm array's variables. Shard 0 is shard n,
// so counting from 0 covers the same folds as counting from 1.
func shardOf(flag string, getenv func(string) string) (i, n int, err error) {
	slurm := func(name string, absent int) int {
		if v, err := strconv.Atoi(getenv("SLURM_ARRAY_TASK_" + name)); err == nil {
			return v
		}
		return absent
	}
	switch id := slurm("ID", -1); {
	case flag != "":
		first, second, _ := strings.Cut(flag, "/")
		i, err = strconv.Atoi(strings.TrimSpace(first))
		n, _ = strconv.Atoi(strings.TrimSpace(second))
		if err != nil || n < 1 || n > results.MostShards || i < 0 || i > n {
			return 0, 0, fmt.Errorf("--shard cannot be %q; give i/n with i from 1 to n, such as 2/4, and n up to %d", flag, results.MostShards)
		}
	case id < 0:
		return 1, 1, nil
	default:
		// An array that starts higher, or has holes, is the rerun of some shards of a larger one.
		first := slurm("MIN", 0)
		if i, n = id, slurm("COUNT", 0); n < 1 || i > n || first > 1 || slurm("MAX", first+n-1) != first+n-1 {
			return 0, 0, errors.New("this Slurm array is not numbered 1 to n; give --shard $SLURM_ARRAY_TASK_ID/n, or --shard 1/1 for the whole study")
		}
	}
	return cmp.Or(i, n), n, nil
}
