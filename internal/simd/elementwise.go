package simd

import "math"

// The functions below work value by value over the length of dst, which may be
// one of their inputs. Only float32 is vectorised. In float32 the exponential
// and the error function are approximated to within 3e-7, with either kernel.

type operation int

const (
	opMul operation = iota
	opMulAdd
	opMax
	opExpBelow
	opELU
	opGELU
)

// Mul sets dst to x·y.
func Mul[T Float](dst, x, y []T) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := uint(elementwise(opMul, dst, x, y)); i < uint(len(dst)); i++ {
		dst[i] = x[i] * y[i]
	}
}

// MulAdd adds x·y to dst.
func MulAdd[T Float](dst, x, y []T) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := uint(elementwise(opMulAdd, dst, x, y)); i < uint(len(dst)); i++ {
		dst[i] += x[i] * y[i]
	}
}

// Affine sets dst to gain·x + offset.
func Affine[T Float](dst, x []T, gain, offset T) {
	for i := affine(dst, x, gain, offset); i < len(dst); i++ {
		dst[i] = gain*x[i] + offset
	}
}

// Max sets dst to the greater of x and y.
func Max[T Float](dst, x, y []T) {
	x, y = x[:len(dst)], y[:len(dst)]
	for i := uint(elementwise(opMax, dst, x, y)); i < uint(len(dst)); i++ {
		dst[i] = max(x[i], y[i])
	}
}

// ExpBelow sets dst to exp(x − top), for x ≤ top.
func ExpBelow[T Float](dst, x, top []T) {
	done, table := elementwise(opExpBelow, dst, x, top), tables()
	x, top = x[:len(dst)], top[:len(dst)]
	for i := uint(done); i < uint(len(dst)); i++ {
		if single[T]() {
			dst[i] = T(table.exp(float32(x[i] - top[i])))
		} else {
			dst[i] = T(math.Exp(float64(x[i] - top[i])))
		}
	}
}

// ELU sets dst to x where that is positive and to exp(x) − 1 elsewhere, and
// slope to the derivative.
func ELU[T Float](dst, x, slope []T) {
	table := tables()
	for i := elementwise(opELU, dst, x, slope); i < len(dst); i++ {
		if single[T]() {
			slope[i] = T(table.exp(float32(min(x[i], 0))))
		} else {
			slope[i] = T(math.Exp(float64(min(x[i], 0))))
		}
		dst[i] = max(x[i], 0) + (slope[i] - 1)
	}
}

// GELU sets dst to x·Φ(x), with Φ the normal distribution function, and slope to
// the derivative.
func GELU[T Float](dst, x, slope []T) {
	table := tables()
	for i := elementwise(opGELU, dst, x, slope); i < len(dst); i++ {
		v := float64(x[i])
		var below, density float64
		if single[T]() {
			below, density = table.normal(v)
		} else {
			below, density = standardNormal(v)
		}
		dst[i], slope[i] = T(v*below), T(below+v*density)
	}
}

// Dropout copies x to dst, zeroing each value with probability rate and dividing
// the others by 1 − rate. The choice is a hash of key plus the position, so the
// same key drops the same places again in a backward pass, with either kernel.
func Dropout[T Float](dst, x []T, rate float64, key uint32) {
	factors, limit := [2]T{0, T(1 / (1 - rate))}, int32(rate*(1<<24))-1
	for i := dropout(dst, x, factors[1], limit, key); i < len(dst); i++ {
		h := key + uint32(i)
		h = (h ^ h>>16) * 0x7feb352d
		h = (h ^ h>>15) * 0x846ca68b
		dst[i] = x[i] * factors[uint32(limit-int32(h>>8))>>31]
	}
}
