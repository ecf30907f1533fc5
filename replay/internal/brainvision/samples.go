package brainvision

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var binaryFormats = map[string]raw.Number{
	"INT_16": raw.Int16, "UINT_16": {Kind: 'u', Width: 2}, "INT_32": {Kind: 'i', Width: 4}, "IEEE_FLOAT_32": raw.Float32,
}

// openSamples returns the layout of n channels, and the number of whole samples.
func (h header) openSamples(rec *raw.Recording, data raw.Source, n int) (*raw.Records, int, error) {
	orientation := cmp.Or(h.word("dataorientation"), "MULTIPLEXED")
	number, ok := binaryFormats[cmp.Or(h.word("binaryformat"), "INT_16")]
	if !ok || orientation != "MULTIPLEXED" && orientation != "VECTORIZED" {
		return nil, 0, fmt.Errorf("%.40s %.40s samples are not read; export them as MULTIPLEXED IEEE_FLOAT_32", orientation, h["binaryformat"])
	}
	number.BigEndian = number.Kind != 'f' && h.word("usebigendianorder") == "YES"
	from, size := io.ReaderAt(data), data.Size()
	if h.word("dataformat") == "ASCII" {
		spool, perLine := rec.NewSpool(), n
		if orientation == "VECTORIZED" {
			perLine = 0
		}
		if err := h.parseASCII(spool, data, perLine); err != nil {
			return nil, 0, err
		}
		from, size, number = spool, spool.Size(), raw.Float64
	}
	frame := int64(n * number.Width)
	samples := int(size / frame)
	cut := size%frame != 0 || samples < h.count("datapoints")
	if orientation == "VECTORIZED" {
		if cut {
			return nil, 0, errors.New("it is cut short and stores channel after channel, so no sample is whole; copy it again")
		}
		return raw.Grid(from, 0, number, n, samples, 1), samples, nil
	}
	if cut {
		rec.Warnf("the data file is cut short; its %d whole samples are used", samples)
	}
	return raw.Grid(from, 0, number, n, 1, n), samples, nil
}

// parseASCII spools the numbers in data, of which each line but the last has
// perLine (0: as many as the first). It goes word by word, because a line can
// hold a whole channel.
func (h header) parseASCII(spool *raw.Spool, data io.Reader, perLine int) error {
	words, out := bufio.NewScanner(text.Narrow(data)), bufio.NewWriter(spool)
	spaces := " \t\r;"
	if h["decimalsymbol"] == "." && perLine > 0 { // were the header wrong, the count would show it
		spaces += ","
	}
	words.Split(wordsAndLineEnds(spaces))
	skipLines, skipColumns := h.count("skiplines"), h.count("skipcolumns")
	for line, column := 1, 0; words.Scan(); {
		word := words.Text()
		if word == "\n" {
			if values := column - skipColumns; line > skipLines && values > 0 {
				if perLine = cmp.Or(perLine, values); values != perLine {
					return fmt.Errorf("line %d has %d values, not %d; check SkipLines and SkipColumns in the header", line, values, perLine)
				}
			}
			line, column = line+1, 0
		} else if column++; line > skipLines && column > skipColumns {
			v := text.Number(word)
			if math.IsNaN(v) && !strings.EqualFold(word, "nan") {
				return fmt.Errorf("line %d: %.40q is not a number; check SkipLines and SkipColumns in the header", line, word)
			}
			raw.WriteFloat(out, v)
		}
	}
	if err := words.Err(); err != nil {
		return fmt.Errorf("it is not the text that the header says (%w); check DataFormat", err)
	}
	return out.Flush()
}

func wordsAndLineEnds(spaces string) bufio.SplitFunc {
	ends := spaces + "\n"
	return func(data []byte, atEOF bool) (int, []byte, error) {
		rest := bytes.TrimLeft(data, spaces)
		skipped, end := len(data)-len(rest), bytes.IndexAny(rest, ends)
		switch {
		case end >= 0:
			end = max(end, 1)
		case !atEOF || len(rest) == 0:
			return skipped, nil, nil
		default:
			end = len(rest)
		}
		return skipped + end, rest[:end], nil
	}
}
