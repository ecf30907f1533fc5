package lanes

import "golang.org/x/sys/cpu"

var (
	avx512 = Kernel{
		"avx512", 8, productAVX512, sharedProductAVX512, scaleRowsAVX512, tridiagonaliseAVX512, standardiseAVX512,
		eigenvaluesAVX512, gapsAVX512, eigenvectorsAVX512, backTransformAVX512, logarithmAVX512, logSlopesAVX512,
	}
	avx2 = Kernel{
		"avx2", 4, productAVX2, sharedProductAVX2, scaleRowsAVX2, tridiagonaliseAVX2, standardiseAVX2,
		eigenvaluesAVX2, gapsAVX2, eigenvectorsAVX2, backTransformAVX2, logarithmAVX2, logSlopesAVX2,
	}
)

func vectorKernels() (kernels []*Kernel) {
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ {
		kernels = append(kernels, &avx512)
	}
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		kernels = append(kernels, &avx2)
	}
	return kernels
}
