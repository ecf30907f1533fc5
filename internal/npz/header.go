package npz

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// Magic opens every .npy file.
const Magic = "\x93NUMPY"

const (
	maxHeader = 1 << 16
	maxRank   = 32
	maxBytes  = 1 << 40 // of an array on disk; keeps products of sizes from overflowing
)

// A Header describes one .npy array.
type Header struct {
	Kind      byte // f, i, u, b (boolean), S (bytes) or U (text)
	Width     int  // bytes per element
	BigEndian bool
	Fortran   bool // the first index varies fastest
	Shape     []int
	Offset    int64 // of the first element
}

// Len returns the number of elements.
func (h Header) Len() int { return product(h.Shape) }

// IsText reports whether the elements are strings.
func (h Header) IsText() bool { return h.Kind == 'S' || h.Kind == 'U' }

var (
	descrField = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([A-Za-z])(\d{0,6})`)
	orderField = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapeField = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\sL,]*)\)`)

	errHeader = errors.New("the NumPy header is damaged or cut short; save the file again")
	errPickle = errors.New("it holds pickled Python objects, which are never run; " +
		"save plain arrays with numpy.savez, and text as numpy.array(names, dtype=str)")
)

// ReadHeader reads up to the first element of a .npy file. It stands in for
// npyio's parser, which needs the keys in one order and panics on damage.
func ReadHeader(r io.Reader) (Header, error) {
	var lead [12]byte
	if _, err := io.ReadFull(r, lead[:10]); err != nil || string(lead[:6]) != Magic {
		return Header{}, errHeader
	}
	h := Header{Offset: 10}
	if lead[6] > 1 {
		h.Offset = 12
	}
	_, err := io.ReadFull(r, lead[10:h.Offset])
	length := binary.LittleEndian.Uint32(lead[8:])
	if err != nil || length > maxHeader {
		return Header{}, errHeader
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(r, text); err != nil {
		return Header{}, errHeader
	}
	h.Offset += int64(length)
	return h, h.parse(string(text))
}

func (h *Header) parse(text string) error {
	descr, order, shape := descrField.FindStringSubmatch(text), orderField.FindStringSubmatch(text), shapeField.FindStringSubmatch(text)
	if order == nil || shape == nil {
		return errHeader
	}
	if descr == nil {
		return errors.New("it holds records; save each field as a plain array")
	}
	h.BigEndian, h.Kind, h.Fortran = descr[1] == ">", descr[2][0], order[1] == "True"
	h.Width, _ = strconv.Atoi(descr[3])
	switch {
	case h.Kind == 'O':
		return errPickle
	case h.Kind == 'U':
		h.Width *= 4
	case h.Kind != 'S' && numbers[descr[2]+descr[3]] == nil:
		return fmt.Errorf("its type %s%s is not read; convert it with .astype(float)", descr[2], descr[3])
	}
	size := max(h.Width, 1)
	for _, field := range strings.Fields(strings.NewReplacer(",", " ", "L", " ").Replace(shape[1])) {
		n, err := strconv.Atoi(field)
		if err != nil || n > maxBytes/size || len(h.Shape) == maxRank {
			return errHeader
		}
		size *= max(n, 1)
		h.Shape = append(h.Shape, n)
	}
	return nil
}

// encode returns the header as NumPy writes it, for C order.
func (h Header) encode() []byte {
	order, width, shape := '<', h.Width, ""
	if h.BigEndian {
		order = '>'
	}
	if h.Width == 1 {
		order = '|'
	}
	if h.Kind == 'U' {
		width /= 4
	}
	for _, n := range h.Shape {
		shape += strconv.Itoa(n) + ", "
	}
	text := fmt.Sprintf("{'descr': '%c%c%d', 'fortran_order': False, 'shape': (%s), }", order, h.Kind, width, strings.TrimSpace(shape))
	text += strings.Repeat(" ", 63-(10+len(text))%64) + "\n"
	return append(binary.LittleEndian.AppendUint16([]byte(Magic+"\x01\x00"), uint16(len(text))), text...)
}

func product(shape []int) int {
	n := 1
	for _, size := range shape {
		n *= size
	}
	return n
}
