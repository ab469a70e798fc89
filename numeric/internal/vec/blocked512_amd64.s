//go:build !purego

#include "textflag.h"
#include "go_asm.h"
#include "avx2_amd64.h"

// These are the loops of blocked_amd64.s with a block in one register. They make the
// same operations in the same order, so the results are the same to the last bit.

#define CLEAR4(a, b, c, d) \
	VPXORQ a, a, a \
	VPXORQ b, b, b \
	VPXORQ c, c, c \
	VPXORQ d, d, d

// ADD adds the products of a block of a piece, whose elements are at R14.
#define ADD(index, at, sum) \
	MOVL        index, BX       \
	VMOVUPD     (R12)(BX*8), Z8 \
	VFMADD231PD at(R14), Z8, sum

// PLACE turns the block in AX into its addresses: dst in AX, and base in BX.
#define PLACE \
	SHLQ $6, AX             \
	MOVQ AX, BX             \
	ADDQ dst_base+0(FP), AX \
	ADDQ base_base+32(FP), BX

// FINISH stores keep·base + gain·sum.
#define FINISH(at, sum) \
	VMULPD      at(BX), Z12, Z8 \
	VFMADD231PD sum, Z13, Z8    \
	VMOVUPD     Z8, at(AX)

// func productAVX512(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32, p *pieces)
TEXT ·productAVX512(SB), NOSPLIT, $8-144
	VBROADCASTSD keep+24(FP), Z12
	VBROADCASTSD gain+56(FP), Z13
	MOVQ         coefs_base+64(FP), R12
	MOVQ         x_base+88(FP), SI
	MOVQ         blocks_base+112(FP), R8
	MOVQ         blocks_len+120(FP), R9
	MOVQ         p+136(FP), R13
	MOVQ         pieces_start(R13), R10
	MOVQ         pieces_source(R13), R11
	MOVQ         pieces_at(R13), R15
	MOVQ         pieces_run(R13), R13
	MOVQ         $0x03020100, AX
	VMOVQ        AX, X11
	VPMOVZXBD    X11, X11
	FLUSH(R9, 16)
	TESTQ        R9, R9
	JEQ          done

block:
	MOVL   (R8), AX
	MOVL   (R10)(AX*4), CX
	MOVL   4(R10)(AX*4), DX
	VPXORQ Z0, Z0, Z0
	CMPQ   CX, DX
	JGE    store
	CMPB   (R13)(AX*1), $const_wideBlocks
	JCC    tryWide

piece:
	MOVL (R11)(CX*4), R14
	LEAQ (SI)(R14*8), R14
	ADD((R15)(CX*4), 0, Z0)
	INCQ CX
	CMPQ CX, DX
	JLT  piece

store:
	PLACE
	FINISH(0, Z0)
	ADDQ $4, R8
	DECQ R9
	JNE  block

done:
	MOVQ blocks_len+120(FP), R9
	RESTORE(R9, 16)
	VZEROUPPER
	RET

	// The list has to go on with the three blocks that follow.
tryWide:
	CMPQ         R9, $const_wideBlocks
	JLT          piece
	VPBROADCASTD (R8), X8
	VPADDD       X11, X8, X8
	VPXOR        (R8), X8, X8
	VPTEST       X8, X8
	JNE          piece
	CLEAR4(Z0, Z1, Z2, Z3)
	MOVQ         DX, DI
	SUBQ         CX, DI // the pieces of a block

widePiece:
	MOVL (R11)(CX*4), R14
	LEAQ (SI)(R14*8), R14
	LEAQ (R15)(CX*4), AX
	ADD((AX), 0, Z0)
	ADD((AX)(DI*4), 64, Z1)
	LEAQ (AX)(DI*8), AX
	ADD((AX), 128, Z2)
	ADD((AX)(DI*4), 192, Z3)
	INCQ CX
	CMPQ CX, DX
	JLT  widePiece

	MOVL (R8), AX
	PLACE
	FINISH(0, Z0)
	FINISH(64, Z1)
	FINISH(128, Z2)
	FINISH(192, Z3)
	ADDQ $16, R8
	SUBQ $const_wideBlocks, R9
	JNE  block
	JMP  done

// NEXT sets an offset to that of block i of the list or, past its end, to AX again.
#define NEXT(i, offset) \
	MOVQ AX, offset        \
	CMPQ R9, $i            \
	JLE  3(PC)             \
	MOVL (4*i)(R8), offset \
	SHLQ $6, offset

// FOUR begins the sums for four blocks, at the offsets AX, DX, DI and R13, over the
// vectors from BX on.
#define FOUR \
	MOVL (R8), AX          \
	SHLQ $6, AX            \
	NEXT(1, DX)            \
	NEXT(2, DI)            \
	NEXT(3, R13)           \
	CLEAR4(Z0, Z1, Z2, Z3) \
	XORQ CX, CX            \
	MOVQ R12, BX

// LOAD takes the blocks of the next vector, and TERM adds a multiple of them to four sums.
#define LOAD \
	MOVQ    (BX), SI        \
	ADDQ    $24, BX         \
	VMOVUPD (SI)(AX*1), Z10 \
	VMOVUPD (SI)(DX*1), Z11 \
	VMOVUPD (SI)(DI*1), Z12 \
	VMOVUPD (SI)(R13*1), Z13

#define TERM(coefs, a, b, c, d) \
	VBROADCASTSD (coefs)(CX*8), Z8 \
	VFMADD231PD  Z10, Z8, a        \
	VFMADD231PD  Z11, Z8, b        \
	VFMADD231PD  Z12, Z8, c        \
	VFMADD231PD  Z13, Z8, d

#define STORE(a, b, c, d) \
	VMOVUPD a, (SI)(AX*1) \
	VMOVUPD b, (SI)(DX*1) \
	VMOVUPD c, (SI)(DI*1) \
	VMOVUPD d, (SI)(R13*1)

// func combineBlocksAVX512(dst, coefs []float64, xs [][]float64, blocks []int32)
TEXT ·combineBlocksAVX512(SB), NOSPLIT, $8-96
	MOVQ  coefs_base+24(FP), R10
	MOVQ  coefs_len+32(FP), R11
	MOVQ  xs_base+48(FP), R12
	MOVQ  blocks_base+72(FP), R8
	MOVQ  blocks_len+80(FP), R9
	FLUSH(R9, 16)
	TESTQ R9, R9
	JEQ   done

four:
	FOUR

term:
	LOAD
	TERM(R10, Z0, Z1, Z2, Z3)
	INCQ CX
	CMPQ CX, R11
	JLT  term

	MOVQ dst_base+0(FP), SI
	STORE(Z0, Z1, Z2, Z3)
	ADDQ $16, R8
	SUBQ $4, R9
	JGT  four

done:
	MOVQ blocks_len+80(FP), R9
	RESTORE(R9, 16)
	VZEROUPPER
	RET

// func combineBlocksTwiceAVX512(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32)
TEXT ·combineBlocksTwiceAVX512(SB), NOSPLIT, $8-144
	MOVQ  coefs_base+24(FP), R10
	MOVQ  coefs_len+32(FP), R11
	MOVQ  coefs2_base+72(FP), R14
	MOVQ  xs_base+96(FP), R12
	MOVQ  blocks_base+120(FP), R8
	MOVQ  blocks_len+128(FP), R9
	FLUSH(R9, 16)
	TESTQ R9, R9
	JEQ   done

four:
	FOUR
	CLEAR4(Z4, Z5, Z6, Z7)

term:
	LOAD
	TERM(R10, Z0, Z1, Z2, Z3)
	TERM(R14, Z4, Z5, Z6, Z7)
	INCQ CX
	CMPQ CX, R11
	JLT  term

	MOVQ dst_base+0(FP), SI
	STORE(Z0, Z1, Z2, Z3)
	MOVQ dst2_base+48(FP), SI
	STORE(Z4, Z5, Z6, Z7)
	ADDQ $16, R8
	SUBQ $4, R9
	JGT  four

done:
	MOVQ blocks_len+128(FP), R9
	RESTORE(R9, 16)
	VZEROUPPER
	RET
