package main

import (
	"bufio"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// contender does a job when asked, and says how many seconds of CPU time it took.
type contender struct {
	name  string
	peer  bool   // ratios are to the fastest peer
	rival string // the name of another build's contender, to which a ratio is also given
	turn  func() (seconds float64, err error)
	stop  func()
}

// race prints each contender's median time, and the median and range over the
// rounds of its speed as a multiple of the fastest peer's. Those that cannot
// run here are left out, with the reason.
func race(job string, contenders ...contender) error {
	times := make([][]float64, len(contenders))
	failures := make([]error, len(contenders))
	for range *rounds {
		for i, c := range contenders {
			if failures[i] == nil {
				var seconds float64
				seconds, failures[i] = c.turn()
				times[i] = append(times[i], seconds)
			}
		}
	}
	best := -1
	for i, c := range contenders {
		if c.stop != nil {
			c.stop()
		}
		if c.peer && failures[i] == nil && (best < 0 || median(times[i]) < median(times[best])) {
			best = i
		}
	}
	for i, c := range contenders {
		if failures[i] != nil {
			fmt.Printf("  %-18s not run: %v\n", c.name, failures[i])
			continue
		}
		fmt.Printf("  %-18s %9.3f ms/%s", c.name, 1e3*median(times[i]), job)
		if best >= 0 && i != best {
			printRatio(times[best], times[i], contenders[best].name)
		}
		if j := slices.IndexFunc(contenders, func(other contender) bool { return other.name == c.rival }); j >= 0 && failures[j] == nil {
			printRatio(times[j], times[i], "the other build")
		}
		fmt.Println()
	}
	if best < 0 {
		return fmt.Errorf("no peer could run; see -python (%s)", *interpreter)
	}
	return nil
}

// printRatio prints the median and the range over the rounds of theirs / ours.
func printRatio(theirs, ours []float64, name string) {
	ratios := floats.DivTo(make([]float64, len(ours)), theirs, ours)
	fmt.Printf(" %6.2f× %s (%.2f to %.2f)", median(ratios), name, slices.Min(ratios), slices.Max(ratios))
}

func median(x []float64) float64 {
	x = slices.Sorted(slices.Values(x))
	return (x[len(x)/2] + x[(len(x)-1)/2]) / 2
}

// timed returns the CPU seconds that one call of job takes, on average over count calls.
func timed(count int, job func()) float64 {
	start := cpuTime()
	for range count {
		job()
	}
	return (cpuTime() - start).Seconds() / float64(count)
}

// local is a contender in this process, whose turn is count calls of job.
func local(name string, count int, job func()) contender {
	return contender{name: name, turn: func() (float64, error) { return timed(count, job), nil }}
}

// python is a peer. For each line of its standard input the script takes a turn and prints the seconds.
func python(name, script string, args ...string) contender {
	c := process(name, exec.Command(*interpreter, append([]string{"-B", "-u", script}, args...)...),
		"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1")
	c.peer = true
	return c
}

// jobs are the turns that onKernels can run. Each entry prepares one.
var jobs = map[string]func() (turn func() float64, err error){}

// onKernels runs one of jobs in a process for each kernel, since a process chooses
// its kernel once. With -against, the other build does the same.
func onKernels(job string, kernels ...string) (contenders []contender) {
	self, _ := os.Executable() // if it fails, so does the first turn
	for _, kernel := range kernels {
		ours := process("ospdim, "+kernel, exec.Command(self, "-serve", job), "OSPDIM_KERNEL="+kernel)
		if otherBench != "" {
			ours.rival = "other, " + kernel
			contenders = append(contenders, process(ours.rival, exec.Command(otherBench, "-serve", job), "OSPDIM_KERNEL="+kernel))
		}
		contenders = append(contenders, ours)
	}
	return contenders
}

// build compiles a package of the checkout in dir into the folder to, and returns the program's path.
func build(dir, pkg, to string) (string, error) {
	program := filepath.Join(to, "program.exe")
	if out, err := exec.Command("go", "-C", dir, "build", "-o", program, pkg).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return program, nil
}

// serve is the other end of onKernels.
func serve(job string) {
	log.SetFlags(0)
	if jobs[job] == nil {
		log.Fatalf("no job is called %q", job)
	}
	turn, err := jobs[job]()
	if err != nil {
		log.Fatal(err)
	}
	for requests := bufio.NewScanner(os.Stdin); requests.Scan(); {
		fmt.Println(turn())
	}
}

// process starts cmd, which then waits between its turns.
func process(name string, cmd *exec.Cmd, environment ...string) contender {
	var complaints strings.Builder
	cmd.Env, cmd.Stderr = append(os.Environ(), environment...), &complaints
	requests, _ := cmd.StdinPipe() // Start reports what keeps a pipe from being made
	replies, _ := cmd.StdoutPipe()
	if err := cmd.Start(); err != nil {
		return contender{name: name, turn: func() (float64, error) { return 0, err }}
	}
	stop := func() {
		requests.Close()
		_ = cmd.Wait() // a failure has been reported by its turn
	}
	return contender{name: name, stop: stop, turn: func() (seconds float64, err error) {
		if _, err = io.WriteString(requests, "\n"); err == nil {
			_, err = fmt.Fscanln(replies, &seconds)
		}
		if err != nil {
			stop()
			if text := strings.TrimSpace(complaints.String()); text != "" {
				err = fmt.Errorf("%s", text[strings.LastIndexByte(text, '\n')+1:])
			}
		}
		return seconds, err
	}}
}
