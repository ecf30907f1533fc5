package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/textbook"
)

// kernels returns those that the processor has, and AVX-512 in any case.
func kernels() []*Kernel { return append(Supported(), emulated("AVX512", 8)) }

// eachSpace runs a test on every kernel, at sizes on both sides of a tile's edges.
func eachSpace(t *testing.T, test func(t *testing.T, s *Space, rng *rand.Rand)) {
	for _, k := range kernels() {
		t.Run(k.Name, func(t *testing.T) {
			for _, n := range []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 20, 22, 33, 64} {
				if n > 22 && strings.HasPrefix(k.Name, "emulated") {
					break
				}
				test(t, NewSpace(k, n), rand.New(rand.NewPCG(uint64(n), 0)))
			}
		})
	}
}

// stack puts a matrix in each lane, and NaN in the padding, which must not matter.
func (s *Space) stack(matrix func(lane int) mat.Matrix) Stack {
	stack := s.NewStack()
	floats.AddConst(math.NaN(), stack)
	for l := range s.Width {
		m := matrix(l)
		for i := range s.N * s.N {
			stack[s.At(i/s.N, i%s.N)+l] = m.At(i/s.N, i%s.N)
		}
	}
	return stack
}

func (s *Space) random(rng *rand.Rand, lower bool) Stack {
	return s.stack(func(int) mat.Matrix {
		m := mat.NewDense(s.N, s.N, nil)
		m.Apply(func(i, j int, _ float64) float64 {
			if lower && j > i {
				return 0
			}
			return rng.NormFloat64()
		}, m)
		return m
	})
}

func (s *Space) lane(stack Stack, l int) *mat.Dense {
	m := mat.NewDense(s.N, s.N, nil)
	m.Apply(func(i, j int, _ float64) float64 { return stack[s.At(i, j)+l] }, m)
	return m
}

func (s *Space) numbers(row Row, l int) (x []float64) {
	for i := range s.N {
		x = append(x, row[i*s.Width+l])
	}
	return x
}

func TestProducts(t *testing.T) {
	eachSpace(t, func(t *testing.T, s *Space, rng *rand.Rand) {
		for _, form := range []Form{0, Add, TransposeA, TransposeB | Lower, Triangular, TransposeA | Lower | Add} {
			a, b, before := s.random(rng, false), s.random(rng, form == Triangular), s.random(rng, false)
			own, shared := slices.Clone(before), slices.Clone(before)
			s.Mul(own, a, b, form)
			s.MulShared(shared, append(s.NewPlain()[:0], s.lane(a, 0).RawMatrix().Data...), b, form)
			for l := range s.Width {
				check := func(got Stack, left, right mat.Matrix) {
					if form&TransposeB != 0 {
						right = right.T()
					}
					var want mat.Dense
					want.Mul(left, right)
					if form&Add != 0 {
						want.Add(&want, s.lane(before, l))
					}
					for i := range s.N * s.N {
						i, j := i/s.N, i%s.N
						if (j <= i || form&Lower == 0) && !(math.Abs(got[s.At(i, j)+l]-want.At(i, j)) < 1e-12) {
							t.Fatalf("n = %d, form %05b: entry (%d, %d) of lane %d is wrong", s.N, form, i, j, l)
						}
					}
				}
				check(shared, s.lane(a, 0), s.lane(b, l))
				if form&TransposeA != 0 {
					check(own, s.lane(a, l).T(), s.lane(b, l))
				} else {
					check(own, s.lane(a, l), s.lane(b, l))
				}
			}
		}
	})
}

// hard lists matrices that eigensolvers get wrong, after an ordinary one.
func hard(rng *rand.Rand, n int) []*mat.SymDense {
	values := func(f func(i float64) float64) *mat.SymDense {
		v := make([]float64, n)
		for i := range v {
			v[i] = f(float64(i))
		}
		return textbook.WithValues(rng, v)
	}
	banded := func(diagonal, beside func(i float64) float64) *mat.SymDense {
		m := mat.NewSymDense(n, nil)
		for i := range n {
			m.SetSym(i, max(i-1, 0), beside(float64(i)))
			m.SetSym(i, i, diagonal(float64(i)))
		}
		return m
	}
	constant := func(c float64) func(float64) float64 { return func(float64) float64 { return c } }
	last := float64(n - 1)
	return []*mat.SymDense{
		textbook.SPD(rng, n, 1),
		textbook.Symmetric(rng, n, 1e100),
		textbook.Symmetric(rng, n, 1e-100),
		values(func(i float64) float64 { return math.Pow(1e-3, i/(last+1)) }),
		values(func(i float64) float64 { return math.Pow(1e-15, i/(last+1)) }),
		values(func(i float64) float64 { return 1 + math.Floor(i/3) }),
		values(func(i float64) float64 { return 1 + math.Floor(i/2) + 1e-4*i }),
		values(func(i float64) float64 { return 1 + math.Floor(i/2) + 1e-9*i }),
		values(func(i float64) float64 { return 1 + 1e-12*i }),
		values(func(i float64) float64 { return math.Floor(1 / (1 + i)) }),
		banded(constant(0), constant(0)),
		banded(constant(1), constant(0)),
		banded(constant(2), constant(-1)),
		banded(func(i float64) float64 { return 1 + i }, constant(1e-9)),
		banded(func(i float64) float64 { return 1 + i }, constant(1e-160)),
		banded(func(i float64) float64 { return math.Abs(i - last/2) }, constant(1)), // Wilkinson's
		banded(func(i float64) float64 { return 1 + i }, func(i float64) float64 { return math.Mod(i, 3) }),
	}
}

func TestEigenAgainstGonum(t *testing.T) {
	eachSpace(t, func(t *testing.T, s *Space, rng *rand.Rand) {
		set := hard(rng, s.N)
		for first := 0; first < len(set); first += s.Width {
			matrix := func(l int) mat.Matrix { return set[(first+l)%len(set)] }
			values, vectors := s.NewRow(), s.random(rng, false)
			s.Eigen(values, vectors, s.stack(matrix), s.Width)
			for l := range min(s.Width, len(set)-first) {
				var want mat.EigenSym
				want.Factorize(set[first+l], false)
				got, ut, size := s.numbers(values, l), s.lane(vectors, l), floats.Norm(want.RawValues(), math.Inf(1))
				var rebuilt, gram mat.Dense
				rebuilt.Product(ut.T(), mat.NewDiagDense(s.N, got), ut)
				rebuilt.Sub(&rebuilt, matrix(l))
				gram.Mul(ut, ut.T())
				gram.Sub(&gram, mat.NewDiagDense(s.N, slices.Repeat([]float64{1}, s.N)))
				slices.Sort(got)
				off := floats.Distance(got, want.RawValues(), 2)
				if !(off <= 1e-13*size && mat.Norm(&rebuilt, 2) <= worstAngle*size && mat.Norm(&gram, 2) < 2*worstAngle) {
					t.Errorf("n = %d, matrix %d of size %.2g: values off by %.2g, UΛUᵀ by %.2g, UᵀU by %.2g",
						s.N, first+l, size, off, mat.Norm(&rebuilt, 2), mat.Norm(&gram, 2))
				}
			}
		}
	})
}

// The slow route is always right, so without this a broken fast route would pass.
func TestOrdinaryMatricesTakeTheFastRoute(t *testing.T) {
	eachSpace(t, func(t *testing.T, s *Space, rng *rand.Rand) {
		a := s.stack(func(int) mat.Matrix { return textbook.SPD(rng, s.N, 1) })
		if slow := s.Eigen(s.NewRow(), s.NewStack(), a, s.Width); slow > 0 && s.N > 1 {
			t.Errorf("n = %d: %d lanes took the slow route", s.N, slow)
		}
	})
}

func TestATinyEigenvalueTakesTheSlowRoute(t *testing.T) {
	for _, k := range kernels() {
		s, rng := NewSpace(k, 4), rand.New(rand.NewPCG(1, 1))
		a := s.stack(func(int) mat.Matrix { return textbook.WithValues(rng, []float64{1e-9, 1, 2, 3}) })
		if slow := s.Eigen(s.NewRow(), s.NewStack(), a, s.Width); slow != s.Width {
			t.Errorf("%s: %d of %d lanes did", k.Name, slow, s.Width)
		}
	}
}

func TestNaNStaysInItsLane(t *testing.T) {
	eachSpace(t, func(t *testing.T, s *Space, rng *rand.Rand) {
		a, values, vectors := s.random(rng, false), s.NewRow(), s.NewStack()
		a[s.At(s.N-1, 0)] = math.NaN()
		s.Eigen(values, vectors, a, s.Width)
		for l := range s.Width {
			if floats.HasNaN(s.numbers(values, l)) != (l == 0) || math.IsNaN(mat.Sum(s.lane(vectors, l))) != (l == 0) {
				t.Errorf("n = %d: lane %d has values %v", s.N, l, s.numbers(values, l))
			}
		}
	})
}

func TestLogAndItsSlopes(t *testing.T) {
	eachSpace(t, func(t *testing.T, s *Space, rng *rand.Rand) {
		values, logs, roots, weight := s.NewRow(), s.NewRow(), s.NewRow(), make([]float64, s.Width)
		for i := range values {
			if i < s.Width {
				values[i], weight[i] = math.Exp(10*rng.NormFloat64()), rng.NormFloat64()
			} else { // from equal to far apart
				values[i] = values[i-s.Width] * math.Exp(rng.NormFloat64()*math.Pow(0.1, float64(rng.IntN(18))))
			}
		}
		h, got := s.random(rng, true), s.random(rng, false)
		s.Log(logs, roots, values)
		s.LogSlopes(got, h, weight, logs, roots, values, false)
		s.LogSlopes(got, h, weight, logs, roots, values, true)
		for at, x := range values {
			if want := math.Log(x); !(math.Abs(logs[at]-want) < 1e-15*(1+math.Abs(want))) || roots[at] != math.Sqrt(x) {
				t.Fatalf("ln %g = %g, and its root is %g", x, logs[at], roots[at])
			}
			i, l := at/s.Width, at%s.Width
			for j, y := range s.numbers(values, l) {
				want := 2 * weight[l] * h[s.At(max(i, j), min(i, j))+l]
				if x != y {
					want *= y * math.Log1p((x-y)/y) / (x - y)
				}
				if !(math.Abs(got[s.At(i, j)+l]/want-1) < 1e-11) {
					t.Fatalf("the slope between %g and %g gives %g, want %g", x, y, got[s.At(i, j)+l], want)
				}
			}
		}
	})
}

func TestChoice(t *testing.T) {
	for _, k := range Supported() {
		if got, err := choose(Supported(), k.Name); got != k || err != nil {
			t.Errorf("asked for %s, got %s (%v)", k.Name, got.Name, err)
		}
	}
	if got, err := choose(Supported(), "neon"); got != Supported()[0] || err == nil {
		t.Errorf("an unknown name gives %s (%v)", got.Name, err)
	}
	for name, spoil := range map[string]func(k *Kernel){
		"hidden by the slow route": func(k *Kernel) { k.eigenvalues = func(_, _, _, _ []float64, _, _ int) {} },
		"wrong":                    func(k *Kernel) { k.backTransform = func(_, _, _, _, _ []float64, _, _ int) {} },
	} {
		broken := *Supported()[0]
		spoil(&broken)
		if got, err := choose([]*Kernel{&broken, &portable}, ""); got != &portable || err == nil || !strings.Contains(err.Error(), "self-test") {
			t.Errorf("a kernel that is %s: chose %s (%v)", name, got.Name, err)
		}
	}
}

func TestStacksSolvedTogetherGiveTheBitsOfEachAlone(t *testing.T) {
	eachSpace(t, func(t *testing.T, s *Space, rng *rand.Rand) {
		var together, alone [Together]Stack
		for i := range together {
			together[i] = s.random(rng, true)
			alone[i] = slices.Clone(together[i])
			s.Reduce(i, together[i])
		}
		s.FindValues(Together)
		other, stretch := NewSpace(s.Kernel, s.N), s.NewRow()
		for i := range stretch {
			stretch[i] = math.Ldexp(1, rng.IntN(9)) // which rounds nothing
		}
		for i := range together {
			values, vectors, wantValues, wantVectors := s.NewRow(), s.NewStack(), s.NewRow(), s.NewStack()
			s.Finish(i, values, vectors, together[i], stretch, s.Width)
			other.Eigen(wantValues, wantVectors, alone[i], s.Width)
			for l := range s.Width {
				want := s.lane(wantVectors, l)
				want.Mul(want, mat.NewDiagDense(s.N, s.numbers(stretch, l)))
				if !slices.Equal(values, wantValues) || !mat.Equal(s.lane(vectors, l), want) {
					t.Fatalf("n = %d: lane %d of stack %d differs", s.N, l, i)
				}
			}
		}
	})
}

// The recurrence from the top is at its worst where an eigenvector dies away towards the bottom.
func TestVectorsWithATinyLastEntryAreRefined(t *testing.T) {
	for _, k := range kernels() {
		s := NewSpace(k, 12)
		m := mat.NewSymDense(s.N, nil)
		for i := range s.N {
			m.SetSym(i, max(i-1, 0), 0.3)
			m.SetSym(i, i, float64(1+i))
		}
		values, vectors := s.NewRow(), s.NewStack()
		if slow := s.Eigen(values, vectors, s.stack(func(int) mat.Matrix { return m }), s.Width); slow > 0 {
			t.Errorf("%s: %d lanes took the slow route", k.Name, slow)
		}
		for l := range s.Width {
			var rebuilt mat.Dense
			rebuilt.Product(s.lane(vectors, l).T(), mat.NewDiagDense(s.N, s.numbers(values, l)), s.lane(vectors, l))
			if !mat.EqualApprox(&rebuilt, m, 1e-11) {
				t.Errorf("%s: lane %d is not solved", k.Name, l)
			}
		}
	}
}

func TestTheEmulatorGivesTheProcessorsBits(t *testing.T) {
	if !agrees(emulated("AVX512", 8)) {
		t.Error("the AVX-512 kernel would fail its self-test")
	}
	for _, k := range vectorKernels() {
		got, _ := exercise(emulated(strings.ToUpper(k.Name), k.Width), 0)
		if want, _ := exercise(k, 0); !slices.Equal(got, want) {
			t.Errorf("%s is emulated wrongly", k.Name)
		}
	}
}
