// Command ospdim adapts an EEG decoder to a new person, without labels, and
// shows it happening in the terminal.
package main

import (
	"os"

	"github.com/ospdim/ospdim/cli"
)

func main() {
	os.Exit(cli.Main(os.Args[1:], os.Stdout, os.Stderr))
}
