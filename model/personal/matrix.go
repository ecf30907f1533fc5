package personal

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/simd"
)

// factorize returns the Cholesky factors of gram + ridge · I.
func factorize(gram *mat.SymDense, ridge float64) *mat.Cholesky {
	n := gram.SymmetricDim()
	raised := mat.NewSymDense(n, nil)
	raised.CopySym(gram)
	for i := range n {
		raised.SetSym(i, i, gram.At(i, i)+ridge)
	}
	factors := new(mat.Cholesky)
	if !factors.Factorize(raised) {
		panic("personal: a Gram matrix is not finite") // every feature has been checked
	}
	return factors
}

// product returns a · b, with either transposed if asked.
func product(a *mat.Dense, transposeA bool, b *mat.Dense, transposeB bool) *mat.Dense {
	left, right := a.RawMatrix(), b.RawMatrix()
	rows, inner, columns := left.Rows, left.Cols, right.Cols
	if transposeA {
		rows, inner = inner, rows
	}
	if transposeB {
		columns = right.Rows
	}
	p := mat.NewDense(rows, columns, nil)
	simd.Gemm(transposeA, transposeB, rows, columns, inner, 1, left.Data, left.Stride, right.Data, right.Stride, 0, p.RawMatrix().Data, columns)
	return p
}

func pickRows(from *mat.Dense, rows []int) *mat.Dense {
	picked := mat.NewDense(len(rows), from.RawMatrix().Cols, nil)
	for i, row := range rows {
		picked.SetRow(i, from.RawRowView(row))
	}
	return picked
}

func setRows(dst *mat.Dense, rows []int, from *mat.Dense) {
	for i, row := range rows {
		dst.SetRow(row, from.RawRowView(i))
	}
}
