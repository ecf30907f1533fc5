package simd

func dotPortable[T Float](x, y []T) T {
	var s0, s1, s2, s3 T
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

func axpyPortable[T Float](alpha T, x, y []T) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

// gemmPortable finds op(A)ᵢₚ at a[i·aRow + p·aStep].
func gemmPortable[T Float](transB bool, m, n, k int, alpha T, a []T, aRow, aStep int, b []T, ldb int, beta T, c []T, ldc int) {
	for i := range m {
		row := c[i*ldc:][:n]
		if beta == 0 {
			clear(row)
		} else if beta != 1 {
			for j := range row {
				row[j] *= beta
			}
		}
		switch {
		case k == 0:
		case !transB:
			addRows(row, k, alpha, a[i*aRow:], aStep, b, ldb)
		case aStep == 1:
			for j := range row {
				row[j] += alpha * dotPortable(a[i*aRow:][:k], b[j*ldb:][:k])
			}
		default:
			for j := range row {
				var sum T
				for p, v := range b[j*ldb:][:k] {
					sum += a[i*aRow+p*aStep] * v
				}
				row[j] += alpha * sum
			}
		}
	}
}

// addRows adds the k rows of B, weighted by alpha·a, to dst: four at a time, so
// that dst is loaded and stored a quarter as often.
func addRows[T Float](dst []T, k int, alpha T, a []T, aStep int, b []T, ldb int) {
	n, p := len(dst), 0
	for ; p+4 <= k; p += 4 {
		a0, a1, a2, a3 := alpha*a[p*aStep], alpha*a[(p+1)*aStep], alpha*a[(p+2)*aStep], alpha*a[(p+3)*aStep]
		b0, b1, b2, b3 := b[p*ldb:][:n], b[(p+1)*ldb:][:n], b[(p+2)*ldb:][:n], b[(p+3)*ldb:][:n]
		for j := range dst {
			dst[j] += a0*b0[j] + a1*b1[j] + a2*b2[j] + a3*b3[j]
		}
	}
	for ; p < k; p++ {
		axpyPortable(alpha*a[p*aStep], b[p*ldb:][:n], dst)
	}
}
