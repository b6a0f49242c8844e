package kernel

import "golang.org/x/sys/cpu"

//go:generate go run -C gen . -out vector_amd64.s -stubs vector_amd64.go -pkg kernel

func vectorSets() []Set {
	var sets []Set
	if cpu.X86.HasAVX512F {
		sets = append(sets, Set{"avx512", integrateAVX512, addAVX512, queueAVX512, bufferAVX512, weighAVX512, overflowAVX512, aboveAVX512, shareAVX512})
	}
	if cpu.X86.HasAVX2 {
		sets = append(sets, Set{"avx2", integrateAVX2, addAVX2, queueAVX2, bufferAVX2, weighAVX2, overflowAVX2, aboveAVX2, shareAVX2})
	}
	return sets
}
