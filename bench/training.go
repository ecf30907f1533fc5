package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

var corpus = flag.String("data", "", "a folder of subjects for training, as ospdim fetch makes")

func init() {
	comparisons["training"] = comparison{about: "ospdim train on -data by the clock, on one core and on all (slow)", run: raceCores, slow: true}
}

func raceCores() error {
	if *corpus == "" {
		return errors.New("name a folder of subjects with -data")
	}
	dir, err := os.MkdirTemp("", "ospdim-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	program, err := build(".", ".", dir)
	if err != nil {
		return err
	}
	var first []byte
	var wall, cpu [2][]float64
	cores, path := [2]int{1, runtime.NumCPU()}, filepath.Join(dir, "model.npz")
	for range *rounds {
		for i, count := range cores {
			cmd := exec.Command(program, "train", *corpus, "-o", path)
			cmd.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", count))
			start := time.Now()
			if out, err := cmd.CombinedOutput(); err != nil {
				return fmt.Errorf("%w: %s", err, out)
			}
			wall[i] = append(wall[i], time.Since(start).Seconds())
			cpu[i] = append(cpu[i], (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds())
			trained, err := os.ReadFile(path)
			if err := errors.Join(err, os.Remove(path)); err != nil {
				return err
			}
			if first == nil {
				first = trained
			} else if !bytes.Equal(trained, first) {
				return fmt.Errorf("the model from %d cores differs from the first", count)
			}
		}
	}
	fmt.Printf("   1 core  %6.1f s, %6.1f s of CPU\n  %2d cores %6.1f s, %6.1f s of CPU", median(wall[0]), median(cpu[0]), cores[1], median(wall[1]), median(cpu[1]))
	printRatio(wall[0], wall[1], "one core")
	fmt.Println("\n  every run wrote the same bytes")
	return nil
}
