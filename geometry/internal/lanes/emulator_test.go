package lanes

import (
	"fmt"
	"math"
	"os"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// The emulator runs the text of kernels_amd64.s, so that the AVX-512 kernels are
// tested on any processor. Unlike a processor, it stops at any access outside the
// slices that a kernel was given. It knows only the instructions that they use.

var assembly = sync.OnceValue(func() string {
	text, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		panic(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
})

// emulated returns the kernel whose routines' names end in suffix.
func emulated(suffix string, width int) *Kernel {
	k := &Kernel{Name: "emulated " + suffix, Width: width}
	for name, routine := range map[string]any{
		"product": &k.product, "sharedProduct": &k.sharedProduct, "scaleRows": &k.scaleRows, "tridiagonalise": &k.tridiagonalise,
		"standardise": &k.standardise, "eigenvalues": &k.eigenvalues, "gaps": &k.gaps, "eigenvectors": &k.eigenvectors,
		"backTransform": &k.backTransform, "logarithm": &k.logarithm, "logSlopes": &k.logSlopes,
	} {
		m, field := assemble(name+suffix, width), reflect.ValueOf(routine).Elem()
		field.Set(reflect.MakeFunc(field.Type(), m.call))
	}
	return k
}

type vector [8]float64

type machine struct {
	width    int
	steps    []func()
	labels   map[string]int
	next     int
	sign     int64             // of the last comparison or sum
	integers map[string]*int64 // registers, locals and arguments
	vectors  map[string]*vector
	memory   [][]float64 // an address is the number of a slice, times 2³², plus bytes
}

func assemble(name string, width int) *machine {
	m := &machine{width: width, labels: map[string]int{}, integers: map[string]*int64{}, vectors: map[string]*vector{}}
	_, text, _ := strings.Cut(assembly(), "TEXT ·"+name+"(SB)")
	text, _, _ = strings.Cut(text, "\tRET")
	for _, line := range strings.Split(text, "\n")[1:] {
		if label, ok := strings.CutSuffix(line, ":"); ok {
			m.labels[label] = len(m.steps)
		} else if words := strings.Fields(strings.ReplaceAll(line, ",", "")); len(words) > 0 && words[0][0] == 'V' {
			m.steps = append(m.steps, m.vectorStep(words[0], words[1:]))
		} else if len(words) > 0 {
			m.steps = append(m.steps, m.integerStep(words[0], words[1:]))
		}
	}
	return m
}

func (m *machine) call(arguments []reflect.Value) []reflect.Value {
	m.memory = [][]float64{nil}
	offset := 0
	for _, a := range arguments {
		switch cell := m.integer(fmt.Sprint(offset, "(FP)")); a.Kind() {
		case reflect.Slice:
			*cell, m.memory = int64(len(m.memory))<<32, append(m.memory, a.Interface().([]float64))
		case reflect.Bool:
			*cell = map[bool]int64{true: 1}[a.Bool()]
		default:
			*cell = a.Int()
		}
		offset += int(a.Type().Size())
	}
	for m.next = 0; m.next < len(m.steps); {
		m.next++
		m.steps[m.next-1]()
	}
	return nil
}

func (m *machine) integer(name string) *int64 {
	if _, offset, named := strings.Cut(name, "+"); named && name[0] != '$' {
		name = offset
	}
	if m.integers[name] == nil {
		value, _ := strconv.ParseInt(strings.TrimPrefix(name, "$"), 0, 64) // 0 unless it is a constant
		m.integers[name] = &value
	}
	return m.integers[name]
}

var addressing = regexp.MustCompile(`^(-?\d*)\((\w+)\)(?:\((\w+)\*(\d)\))?$`)

func (m *machine) address(operand string) func() int64 {
	parts := addressing.FindStringSubmatch(operand)
	offset, base, index, scale := m.integer("$"+parts[1]), m.integer(parts[2]), m.integer("$"), m.integer("$"+parts[4])
	if parts[3] != "" {
		index = m.integer(parts[3])
	}
	return func() int64 { return *offset + *base + *index**scale }
}

// floats returns a way to reach the first count lanes of a register, of memory or of a constant.
func (m *machine) floats(operand string, count int) func() []float64 {
	if strings.HasPrefix(operand, "constants") {
		_, rest, _ := strings.Cut(assembly(), "DATA "+operand+"/8, $")
		bits, _ := strconv.ParseUint(rest[:18], 0, 64)
		constant := []float64{math.Float64frombits(bits)}
		return func() []float64 { return constant }
	}
	if strings.Contains(operand, "(") {
		address := m.address(operand)
		return func() []float64 {
			at := address()
			slice := m.memory[at>>32]
			return slice[uint32(at)/8:][: count : len(slice)-int(uint32(at)/8)]
		}
	}
	if operand == "K0" || (operand[0] == 'Y') != (m.width == 4) {
		panic(operand + " is not for this kernel")
	}
	if m.vectors[operand] == nil {
		m.vectors[operand] = new(vector)
	}
	lanes := m.vectors[operand][:count]
	return func() []float64 { return lanes }
}

func (m *machine) integerStep(name string, operands []string) func() {
	if taken, ok := map[string][3]bool{ // if the sign is negative, zero or positive
		"JL": {true, false, false}, "JLE": {true, true, false}, "JE": {false, true, false}, "JGE": {false, true, true}, "JG": {false, false, true},
	}[name]; ok {
		return func() {
			if taken[1+min(max(m.sign, -1), 1)] {
				m.next = m.labels[operands[0]]
			}
		}
	}
	a, b := m.integer(operands[0]), m.integer(operands[len(operands)-1])
	switch name {
	case "KORTESTB":
		return m.vectorStep("VTESTPD", operands)
	case "LEAQ":
		address := m.address(operands[0])
		return func() { *b = address() }
	case "IMUL3Q":
		factor := m.integer(operands[1])
		return func() { *b = *a * *factor }
	case "CMOVQEQ", "CMOVQLT":
		return func() {
			if m.sign == 0 && name == "CMOVQEQ" || m.sign < 0 && name == "CMOVQLT" {
				*b = *a
			}
		}
	}
	return map[string]func(){
		"MOVQ": func() { *b = *a }, "MOVBQZX": func() { *b = *a }, "IMULQ": func() { *b *= *a },
		"ADDQ": func() { *b += *a; m.sign = *b }, "SUBQ": func() { *b -= *a; m.sign = *b },
		"ANDQ": func() { *b &= *a; m.sign = *b }, "INCQ": func() { *b++; m.sign = *b },
		"CMPQ": func() { m.sign = *a - *b }, "TESTQ": func() { m.sign = *a & *b },
	}[name]
}

func onBits(f func(a, b uint64) uint64) func(a, b, _ float64) float64 {
	return func(a, b, _ float64) float64 {
		return math.Float64frombits(f(math.Float64bits(a), math.Float64bits(b)))
	}
}

func either(first bool, a, b float64) float64 {
	if first {
		return a
	}
	return b
}

// laneOperations take an instruction's first three operands, in the order of Go's
// assembler. A lane of a mask is set if it is negative.
var laneOperations = map[string]func(a, b, c float64) float64{
	"VMOVUPD":      func(a, _, _ float64) float64 { return a },
	"VSQRTPD":      func(a, _, _ float64) float64 { return math.Sqrt(a) },
	"VADDPD":       func(a, b, _ float64) float64 { return b + a },
	"VSUBPD":       func(a, b, _ float64) float64 { return b - a },
	"VMULPD":       func(a, b, _ float64) float64 { return b * a },
	"VDIVPD":       func(a, b, _ float64) float64 { return b / a },
	"VMAXPD":       func(a, b, _ float64) float64 { return either(b > a, b, a) },
	"VMINPD":       func(a, b, _ float64) float64 { return either(b < a, b, a) },
	"VCMPPD$0x1e":  func(a, b, _ float64) float64 { return either(b > a, -1, 0) },
	"VBLENDVPD":    func(mask, a, b float64) float64 { return either(math.Signbit(mask), a, b) },
	"VBLENDMPD":    func(a, b, mask float64) float64 { return either(math.Signbit(mask), a, b) },
	"VFMADD231PD":  math.FMA,
	"VFMSUB231PD":  func(a, b, c float64) float64 { return math.FMA(a, b, -c) },
	"VFNMADD231PD": func(a, b, c float64) float64 { return math.FMA(-a, b, c) },
	"VFMADD213PD":  func(a, b, c float64) float64 { return math.FMA(b, c, a) },
	"VFMSUB213PD":  func(a, b, c float64) float64 { return math.FMA(b, c, -a) },
	"VANDPD":       onBits(func(a, b uint64) uint64 { return b & a }),
	"VORPD":        onBits(func(a, b uint64) uint64 { return b | a }),
	"VXORPD":       onBits(func(a, b uint64) uint64 { return b ^ a }),
	"VPADDQ":       onBits(func(a, b uint64) uint64 { return b + a }),
	"VPSUBQ":       onBits(func(a, b uint64) uint64 { return b - a }),
	"VPSLLQ$0x34":  onBits(func(a, _ uint64) uint64 { return a << 52 }),
	"VPSRLQ$0x34":  onBits(func(a, _ uint64) uint64 { return a >> 52 }),
}

func (m *machine) vectorStep(name string, operands []string) func() {
	if name == "VZEROUPPER" {
		return func() {}
	}
	if operands[0][0] == '$' {
		name, operands = name+operands[0], operands[1:]
	}
	last := len(operands) - 1
	to := m.floats(operands[last], m.width)
	switch name {
	case "VBROADCASTSD":
		from := m.floats(operands[0], 1)
		return func() {
			for l := range m.width {
				to()[l] = from()[0]
			}
		}
	case "VTESTPD":
		return func() {
			m.sign = 0
			for _, x := range to() {
				m.sign |= int64(math.Float64bits(x) >> 63)
			}
		}
	}
	f, first, second, third := laneOperations[name], m.floats(operands[0], m.width), m.floats(operands[1], m.width), m.floats(operands[min(2, last)], m.width)
	return func() {
		a, b, c, dst := first(), second(), third(), to()
		for l := range dst {
			dst[l] = f(a[l], b[l], c[l])
		}
	}
}
