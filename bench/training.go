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

	"golang.org/x/sync/errgroup"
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
	// Separate trainings side by side wait for nothing, so they show what the machine allows.
	cores := runtime.NumCPU()
	ways := []struct {
		name          string
		copies, cores int
		seconds       []float64 // for each training
	}{{"one core", 1, 1, nil}, {fmt.Sprint(cores, " cores"), 1, cores, nil}, {"two side by side", 2, 1, nil}}
	var first []byte
	for range *rounds {
		for i, way := range ways {
			var group errgroup.Group
			models, start := make([][]byte, way.copies), time.Now()
			for j := range models {
				group.Go(func() (err error) {
					models[j], err = train(program, filepath.Join(dir, fmt.Sprint(j, ".npz")), way.cores)
					return err
				})
			}
			if err := group.Wait(); err != nil {
				return err
			}
			ways[i].seconds = append(ways[i].seconds, time.Since(start).Seconds()/float64(way.copies))
			if first == nil {
				first = models[0]
			} else if !bytes.Equal(models[0], first) {
				return fmt.Errorf("the model from %s differs from the first", way.name)
			}
		}
	}
	for _, way := range ways {
		fmt.Printf("  %-18s %6.1f s/training", way.name, median(way.seconds))
		printRatio(ways[0].seconds, way.seconds, ways[0].name)
		fmt.Println()
	}
	fmt.Println("  each wrote the same bytes")
	return nil
}

// train returns the model that program trains on so many cores.
func train(program, path string, cores int) ([]byte, error) {
	cmd := exec.Command(program, "train", *corpus, "-o", path)
	cmd.Env = append(os.Environ(), fmt.Sprint("GOMAXPROCS=", cores))
	if out, err := cmd.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, out)
	}
	defer os.Remove(path)
	return os.ReadFile(path)
}
