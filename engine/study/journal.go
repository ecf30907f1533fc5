package study

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"os"
	"strings"

	"github.com/ospdim/ospdim/engine/internal/scoring"
)

// A journal holds the played streams of one sitting, a line each, appended as
// they finish. A line starts with its line break and its checksum, so one that
// a kill tore is passed over and spoils no other.

// outcome is what is kept of a played stream.
type outcome struct {
	Cues int
	scoring.Score
}

type journalLine struct {
	streamKey
	outcome
}

func lineSum(text string) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(text))) }

func appendJournal(f *os.File, key streamKey, o outcome) error {
	text, err := json.Marshal(journalLine{key, o})
	if err == nil {
		_, err = fmt.Fprintf(f, "\n%s %s", lineSum(string(text)), text)
	}
	return err
}

func readJournal(path string) (map[streamKey]outcome, error) {
	played := map[streamKey]outcome{}
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return played, nil
	} else if err != nil {
		return nil, err
	}
	defer f.Close()
	lines := bufio.NewScanner(f)
	for lines.Scan() {
		var line journalLine
		if sum, text, _ := strings.Cut(lines.Text(), " "); sum == lineSum(text) && json.Unmarshal([]byte(text), &line) == nil {
			played[line.streamKey] = line.outcome
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s is damaged (%w); delete it", path, err)
	}
	return played, nil
}
