package formattest

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"strings"
)

// A Matrix is a MATLAB value that has yet to be given its name.
type Matrix func(name string) string

func element(kind uint32, content string) string {
	return Pack(kind, uint32(len(content)), content, strings.Repeat("\x00", -len(content)&7))
}

func matrix(class uint32, rows, columns int, content string) Matrix {
	return array(class, []int32{int32(rows), int32(columns)}, content)
}

func array(class uint32, dims []int32, content string) Matrix {
	return func(name string) string {
		return element(14, element(6, Pack(class, uint32(0)))+element(5, Pack(dims))+element(1, name)+content)
	}
}

// Doubles returns a matrix of values in column-major order.
func Doubles(rows int, values ...float64) Matrix {
	return matrix(6, rows, len(values)/max(rows, 1), element(9, Pack(values)))
}

// Ramp returns an int16 array of the given size that counts from 0 in column-major order.
func Ramp(dims ...int32) Matrix {
	n := int32(1)
	for _, size := range dims {
		n *= size
	}
	values := make([]int16, n)
	for i := range values {
		values[i] = int16(i)
	}
	return array(10, dims, element(3, Pack(values)))
}

// Object returns what MATLAB saves of a string, a categorical array or a table.
func Object(name string) string {
	return element(14, element(6, Pack(uint32(17), uint32(0)))+element(1, name)+element(1, "MCOS"))
}

// Chars returns an ASCII string.
func Chars(s string) Matrix { return matrix(4, 1, len(s), element(16, s)) }

// Cells returns a cell array.
func Cells(cells ...Matrix) Matrix { return matrix(1, 1, len(cells), unnamed(cells)) }

// Structs returns a struct array with the fields named, and their values element by element.
func Structs(fields string, values ...Matrix) Matrix {
	names, count := "", 0
	for name := range strings.FieldsSeq(fields) {
		names, count = names+name+strings.Repeat("\x00", 16-len(name)), count+1
	}
	return matrix(2, 1, len(values)/count, element(5, Pack(int32(16)))+element(1, names)+unnamed(values))
}

func unnamed(values []Matrix) (content string) {
	for _, v := range values {
		content += v("")
	}
	return content
}

// MAT returns a MAT file of named matrices.
func MAT(variables ...string) string {
	return fmt.Sprintf("%-124s\x00\x01IM", "MATLAB 5.0 MAT-file") + strings.Join(variables, "")
}

// Compressed returns a variable as save -v7 writes it.
func Compressed(variable string) string {
	var out bytes.Buffer
	z := zlib.NewWriter(&out)
	fmt.Fprint(z, variable)
	z.Close()
	return Pack(uint32(15), uint32(out.Len()), out.String())
}
