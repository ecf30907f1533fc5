package raw

import (
	"fmt"
	"math"
	"sort"
)

// MaxPieces limits pieces × channels, for each of which a reader keeps a Column.
const MaxPieces = 1 << 20

// Joined reads several stretches of samples as one. The zero value is empty.
type Joined struct {
	pieces []Reader
	ends   []int
}

// Add appends the first n samples of r, or n missing samples if r is nil.
func (j *Joined) Add(r Reader, n, channels int) error {
	if len(j.pieces) >= MaxPieces/channels {
		return fmt.Errorf("its %d channels are stored in over %d separate pieces; split the file", channels, len(j.pieces))
	}
	if n > 0 {
		j.pieces, j.ends = append(j.pieces, r), append(j.ends, j.Len()+n)
	}
	return nil
}

// Len returns the number of samples.
func (j *Joined) Len() int { return j.start(len(j.ends)) }

func (j *Joined) start(piece int) int {
	if piece == 0 {
		return 0
	}
	return j.ends[piece-1]
}

// Read implements Reader.
func (j *Joined) Read(dst [][]float64, channels []int, from int) error {
	rows := make([][]float64, len(dst))
	for done := 0; len(dst) > 0 && done < len(dst[0]); done += len(rows[0]) {
		piece := sort.SearchInts(j.ends, from+done+1)
		if piece == len(j.ends) {
			return ErrPastEnd
		}
		for k := range rows {
			rows[k] = dst[k][done:min(len(dst[k]), j.ends[piece]-from)]
		}
		if j.pieces[piece] == nil {
			for _, row := range rows {
				for i := range row {
					row[i] = math.NaN()
				}
			}
		} else if err := j.pieces[piece].Read(rows, channels, from+done-j.start(piece)); err != nil {
			return err
		}
	}
	return nil
}
