// Command bench prints how fast ospdim is beside its peers. Run it from the
// top of the repository:
//
//	go run ./bench [-rounds 5] [-python /usr/bin/python3] [-against CHECKOUT] [comparison ...]
//
// Contenders take turns, round after round, on one thread each, so that a busy
// machine slows them alike. Each file registers one comparison.
package main

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
)

// comparison is one table of the output.
type comparison struct {
	about string
	run   func() error
	slow  bool // run only when named
}

var (
	comparisons = map[string]comparison{}

	rounds      = flag.Int("rounds", 5, "how many turns each contender takes")
	interpreter = flag.String("python", "/usr/bin/python3", "a Python that has NumPy, SciPy and PyTorch")
	against     = flag.String("against", "", "a checkout of another version, whose build joins trial, epoch and conformer")
	serving     = flag.String("serve", "", "used by bench itself to run one contender")

	otherBench string // this program, as built from -against
)

func main() {
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: go run ./bench [flags] [comparison ...]")
		for _, name := range slices.Sorted(maps.Keys(comparisons)) {
			fmt.Fprintf(os.Stderr, "  %-10s %s\n", name, comparisons[name].about)
		}
		flag.PrintDefaults()
	}
	flag.Parse()
	runtime.GOMAXPROCS(1)
	if *serving != "" {
		serve(*serving)
		return
	}
	names := flag.Args()
	if *rounds < 1 || slices.ContainsFunc(names, func(name string) bool { return comparisons[name].run == nil }) {
		flag.Usage()
		os.Exit(2)
	}
	if len(names) == 0 {
		names = slices.DeleteFunc(slices.Sorted(maps.Keys(comparisons)), func(name string) bool { return comparisons[name].slow })
	}
	os.Exit(compare(names))
}

func compare(names []string) (status int) {
	if *against != "" {
		dir, err := os.MkdirTemp("", "ospdim-bench")
		if err == nil {
			defer os.RemoveAll(dir)
			otherBench, err = build(*against, "./bench", dir)
		}
		if err != nil {
			fmt.Fprintf(os.Stderr, "bench: -against %s: %v\n", *against, err)
			return 1
		}
	}
	for _, name := range names {
		fmt.Printf("\n%s: %s\n", name, comparisons[name].about)
		if err := comparisons[name].run(); err != nil {
			fmt.Fprintf(os.Stderr, "bench: %s: %v\n", name, err)
			status = 1
		}
	}
	return status
}
