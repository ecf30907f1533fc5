// Command release writes the files that ship beside the binary. Run it from
// the top of the repository:
//
//	go run ./cli/internal/release manuals DIR   man pages and shell completions
//	go run ./cli/internal/release notices       rewrite THIRD_PARTY_NOTICES.txt
//	go run ./cli/internal/release check         fail if that file is out of date
package main

//go:generate go run -C ../../.. ./cli/internal/release notices

import (
	"errors"
	"fmt"
	"os"
	"strings"
)

func main() {
	var err error
	switch args := os.Args[1:]; {
	case len(args) == 2 && args[0] == "manuals":
		err = writeManuals(args[1])
	case strings.Join(args, " ") == "notices":
		err = writeNotices()
	case strings.Join(args, " ") == "check":
		err = checkNotices()
	default:
		err = errors.New("give one of: manuals DIR, notices, check")
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}
