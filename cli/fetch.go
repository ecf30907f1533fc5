package cli

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/cli/internal/ascii"
	"github.com/ospdim/ospdim/cli/internal/dataset"
	"github.com/ospdim/ospdim/cli/internal/progress"
)

func fetchCommand() *cobra.Command {
	var (
		o        dataset.Options
		subjects string
		names    []string
		table    strings.Builder
	)
	sets := dataset.Sets()
	for _, s := range sets {
		names = append(names, s.Name)
		fmt.Fprintf(&table, "\n  %-11s %3d subjects, %s", s.Name, s.Subjects, s.Summary)
	}
	cmd := &cobra.Command{
		Use:   "fetch DATASET",
		Short: "Download a public data set, laid out for train and eval",
		Long: `Download a public data set, laid out for train and eval, and print its folder.

Every file is checked against its SHA-256. A run that was stopped continues where
it left off, and copies that MNE-Python or MOABB already have are used.
` + table.String(),
		Example: `  ospdim fetch bnci2014001 --out data/bnci2014001
  ospdim fetch eegmmidb --subjects 1-10,42`,
		ValidArgs: names,
		RunE: func(cmd *cobra.Command, args []string) error {
			// MOABB writes BNCI2014_001.
			name := strings.NewReplacer("_", "", "-", "").Replace(strings.ToLower(strings.Join(args, " ")))
			i := slices.Index(names, name)
			if i < 0 {
				return usagef("name one data set: %s", strings.Join(names, ", "))
			}
			var err error
			if o.Subjects, err = parseSubjects(subjects, sets[i].Subjects); err != nil {
				return err
			}
			for _, flag := range []string{"subjects", "base-url", "out", "sums"} {
				if f := cmd.Flag(flag); f.Changed && strings.TrimSpace(f.Value.String()) == "" {
					return usagef("--%s is empty; give it a value or leave it out", flag)
				}
			}
			return fetchSet(cmd, sets[i], o)
		},
	}
	f := cmd.Flags()
	f.StringVar(&subjects, "subjects", "", "subjects' `numbers`, such as 1-3,7 (default all)")
	f.StringVarP(&o.Dir, "out", "o", "", "`folder` for the subjects' folders (default ospdim/DATASET in the user's cache)")
	f.StringVar(&o.BaseURL, "base-url", "", "`address` of a mirror to use in place of the publisher")
	f.StringVar(&o.Sums, "sums", "", "`file` of SHA-256 sums to use in place of the published ones")
	return cmd
}

func fetchSet(cmd *cobra.Command, s dataset.Set, o dataset.Options) error {
	if o.Dir == "" {
		cache, err := os.UserCacheDir()
		if err != nil {
			return fmt.Errorf("there is no cache folder (%w); name a folder with --out", err)
		}
		o.Dir = filepath.Join(cache, "ospdim", s.Name)
	}
	fmt.Fprint(cmd.ErrOrStderr(), s.Credit())
	bar := progress.New(cmd.ErrOrStderr(), s.Name)
	o.BaseURL, o.Progress = cmp.Or(o.BaseURL, s.URL), bar.Set
	o.Warn = func(message string) {
		bar.Done()
		warn(cmd, message)
	}
	tally, err := s.Fetch(cmd.Context(), o)
	bar.Done()
	if err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "Files: %d downloaded, %d taken from MNE or MOABB, %d already there.\nGive this folder to ospdim eval or train:\n",
		tally.Downloaded, tally.Reused, tally.Present)
	_, err = fmt.Fprintln(ascii.Exact(cmd.OutOrStdout()), o.Dir)
	return err
}

// parseSubjects reads numbers and ranges, which may be written as the folders
// are named: 1-3,7 or A01-A03,A07.
func parseSubjects(list string, most int) (subjects []int, err error) {
	if strings.TrimSpace(list) == "" {
		return nil, nil
	}
	number := func(s string) int {
		n, _ := strconv.Atoi(strings.TrimLeft(strings.TrimSpace(s), "ABSabs"))
		return n
	}
	for item := range strings.SplitSeq(list, ",") {
		first, last, isRange := strings.Cut(item, "-")
		if !isRange {
			last = first
		}
		from, to := number(first), number(last)
		if from < 1 || to < from || to > most {
			return nil, usagef("--subjects takes numbers from 1 to %d, such as 1-3,7, not %q", most, item)
		}
		for ; from <= to; from++ {
			subjects = append(subjects, from)
		}
	}
	return subjects, nil
}
