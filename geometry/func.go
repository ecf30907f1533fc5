package geometry

import "math"

// Func is a function of one real variable, to be applied to eigenvalues.
type Func struct {
	// Value is f(x).
	Value func(x float64) float64
	// Slope is (f(x) − f(y))/(x − y), and f′(x) where x = y. It must not
	// lose accuracy as y approaches x: repeated eigenvalues are common.
	Slope func(x, y float64) float64
}

// Logarithm returns f(x) = ln x.
func Logarithm() Func {
	return Func{math.Log, func(x, y float64) float64 {
		if x == y {
			return 1 / x
		}
		return logRatio(x, y) / (x - y)
	}}
}

// Exponential returns f(x) = eˣ.
func Exponential() Func {
	return Func{math.Exp, func(x, y float64) float64 {
		if x == y {
			return math.Exp(x)
		}
		gap := math.Abs(x - y)
		return -math.Exp(max(x, y)) * math.Expm1(-gap) / gap
	}}
}

// SquareRoot returns f(x) = √x.
func SquareRoot() Func {
	return Func{math.Sqrt, func(x, y float64) float64 { return 1 / (math.Sqrt(x) + math.Sqrt(y)) }}
}

// Power returns f(x) = xᵖ.
func Power(p float64) Func {
	return Func{
		func(x float64) float64 { return math.Pow(x, p) },
		func(x, y float64) float64 {
			if x == y {
				return p * math.Pow(x, p-1)
			}
			return math.Pow(y, p) * math.Expm1(p*logRatio(x, y)) / (x - y)
		},
	}
}

// Rectifier returns f(x) = max(x, floor).
func Rectifier(floor float64) Func {
	return Func{
		func(x float64) float64 { return max(x, floor) },
		func(x, y float64) float64 {
			switch {
			case x != y:
				return (max(x, floor) - max(y, floor)) / (x - y)
			case x > floor:
				return 1
			}
			return 0
		},
	}
}

// logRatio is ln(x/y), accurate however near or far apart x and y are.
func logRatio(x, y float64) float64 {
	return math.Copysign(math.Log1p(math.Abs(x-y)/min(x, y)), x-y)
}
