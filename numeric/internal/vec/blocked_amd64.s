//go:build !purego

#include "textflag.h"
#include "go_asm.h"
#include "avx2_amd64.h"

// A block is two registers, or 64 bytes. In each loop R8 points into the list of
// blocks, and R9 counts those that are left.

// ADD adds the products of a block of a wide piece, whose elements are at R14.
#define ADD(index, at, sum0, sum1) \
	MOVL        index, BX         \
	VMOVUPD     (R12)(BX*8), Y8   \
	VMOVUPD     32(R12)(BX*8), Y9 \
	VFMADD231PD at(R14), Y8, sum0 \
	VFMADD231PD (at+32)(R14), Y9, sum1

// FINISH stores keep·base + gain·sum, with base at BX and dst at AX.
#define FINISH(at, sum) \
	VMULPD      at(BX), Y12, Y8 \
	VFMADD231PD sum, Y13, Y8    \
	VMOVUPD     Y8, at(AX)

// A run of up to seven pieces keeps their elements in registers, each less the offset
// of the block, which is in AX. R15 points to the places of the block's coefficients.
// SOURCE sets the register of piece i from the table at BX, and begins the loop if
// that was the last of the DI pieces.
#define SOURCE(i, elements, loop) \
	MOVL (4*i)(BX), elements        \
	LEAQ (SI)(elements*8), elements \
	CMPQ DI, $(i+1)                 \
	JEQ  loop

#define PIECE(op, i, elements) \
	MOVL    (4*i)(R15), BX           \
	VMOVUPD (R12)(BX*8), Y2          \
	VMOVUPD 32(R12)(BX*8), Y3        \
	op      (elements)(AX*1), Y2, Y0 \
	op      32(elements)(AX*1), Y3, Y1

#define PIECES1 PIECE(VMULPD, 0, CX)
#define PIECES2 PIECES1; PIECE(VFMADD231PD, 1, DX)
#define PIECES3 PIECES2; PIECE(VFMADD231PD, 2, R9)
#define PIECES4 PIECES3; PIECE(VFMADD231PD, 3, R10)
#define PIECES5 PIECES4; PIECE(VFMADD231PD, 4, R11)
#define PIECES6 PIECES5; PIECE(VFMADD231PD, 5, R14)
#define PIECES7 PIECES6; PIECE(VFMADD231PD, 6, SI)

// RUN goes on while the list does so with the next block, up to the place in 8(SP).
#define RUN(count, PIECES, loop) \
	MOVQ        dst_base+0(FP), DI     \
	MOVQ        base_base+32(FP), R13  \
loop:                                  \
	PIECES                             \
	VMULPD      (R13)(AX*1), Y12, Y2   \
	VMULPD      32(R13)(AX*1), Y12, Y3 \
	VFMADD231PD Y0, Y13, Y2            \
	VFMADD231PD Y1, Y13, Y3            \
	VMOVUPD     Y2, (DI)(AX*1)         \
	VMOVUPD     Y3, 32(DI)(AX*1)       \
	ADDQ        $(4*count), R15        \
	ADDQ        $64, AX                \
	ADDQ        $4, R8                 \
	CMPQ        R8, 8(SP)              \
	JEQ         resume                 \
	MOVL        (R8), BX               \
	SHLQ        $6, BX                 \
	CMPQ        AX, BX                 \
	JEQ         loop                   \
	JMP         resume

// func productAVX2(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks []int32, p *pieces)
TEXT ·productAVX2(SB), NOSPLIT, $24-144
	VBROADCASTSD keep+24(FP), Y12
	VBROADCASTSD gain+56(FP), Y13
	MOVQ         coefs_base+64(FP), R12
	MOVQ         blocks_base+112(FP), R8
	MOVQ         blocks_len+120(FP), R9
	LEAQ         (R8)(R9*4), AX
	MOVQ         AX, 16(SP)                // the end of the list
	MOVQ         $0x03020100, AX
	VMOVQ        AX, X11
	VPMOVZXBD    X11, X11
	FLUSH(R9, 16)

resume:
	MOVQ x_base+88(FP), SI
	MOVQ p+136(FP), R13
	MOVQ pieces_start(R13), R10
	MOVQ pieces_source(R13), R11
	MOVQ pieces_at(R13), R15
	MOVQ pieces_run(R13), R13
	MOVQ 16(SP), R9
	SUBQ R8, R9
	SHRQ $2, R9
	JEQ  done

block:
	MOVL   (R8), AX
	MOVL   (R10)(AX*4), CX
	MOVL   4(R10)(AX*4), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	CMPQ   CX, DX
	JGE    store
	CMPB   (R13)(AX*1), $const_wideBlocks
	JCC    run

piece:
	MOVL        (R11)(CX*4), R14
	MOVL        (R15)(CX*4), BX
	VMOVUPD     (R12)(BX*8), Y2
	VMOVUPD     32(R12)(BX*8), Y3
	VFMADD231PD (SI)(R14*8), Y2, Y0
	VFMADD231PD 32(SI)(R14*8), Y3, Y1
	INCQ        CX
	CMPQ        CX, DX
	JLT         piece

store:
	SHLQ $6, AX
	MOVQ AX, BX
	ADDQ dst_base+0(FP), AX
	ADDQ base_base+32(FP), BX
	FINISH(0, Y0)
	FINISH(32, Y1)
	ADDQ $4, R8
	DECQ R9
	JNE  block

done:
	MOVQ blocks_len+120(FP), R9
	RESTORE(R9, 16)
	VZEROUPPER
	RET

run:
	MOVQ    DX, DI
	SUBQ    CX, DI          // the pieces of a block
	CMPQ    DI, $7
	JGT     tryWide
	MOVBQZX (R13)(AX*1), BX
	CMPQ    BX, R9
	CMOVQGT R9, BX
	LEAQ    (R8)(BX*4), BX
	MOVQ    BX, 8(SP)
	LEAQ    (R11)(CX*4), BX
	LEAQ    (R15)(CX*4), R15
	SHLQ    $6, AX
	SUBQ    AX, SI
	SOURCE(0, CX, run1)
	SOURCE(1, DX, run2)
	SOURCE(2, R9, run3)
	SOURCE(3, R10, run4)
	SOURCE(4, R11, run5)
	SOURCE(5, R14, run6)
	MOVL    24(BX), BX
	LEAQ    (SI)(BX*8), SI
	RUN(7, PIECES7, loop7)

run6:
	RUN(6, PIECES6, loop6)

run5:
	RUN(5, PIECES5, loop5)

run4:
	RUN(4, PIECES4, loop4)

run3:
	RUN(3, PIECES3, loop3)

run2:
	RUN(2, PIECES2, loop2)

run1:
	RUN(1, PIECES1, loop1)

	// More pieces are taken through four blocks at a time, if the list goes on with those.
tryWide:
	CMPQ         R9, $const_wideBlocks
	JLT          piece
	VPBROADCASTD (R8), X8
	VPADDD       X11, X8, X8
	VPXOR        (R8), X8, X8
	VPTEST       X8, X8
	JNE          piece
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3
	VXORPD       Y4, Y4, Y4
	VXORPD       Y5, Y5, Y5
	VXORPD       Y6, Y6, Y6
	VXORPD       Y7, Y7, Y7

widePiece:
	MOVL    (R11)(CX*4), R14
	LEAQ    (SI)(R14*8), R14
	LEAQ    (R15)(CX*4), AX
	ADD((AX), 0, Y0, Y1)
	ADD((AX)(DI*4), 64, Y2, Y3)
	LEAQ    (AX)(DI*8), AX
	ADD((AX), 128, Y4, Y5)
	ADD((AX)(DI*4), 192, Y6, Y7)
	INCQ    CX
	CMPQ    CX, DX
	JLT     widePiece

	MOVL (R8), AX
	SHLQ $6, AX
	MOVQ AX, BX
	ADDQ dst_base+0(FP), AX
	ADDQ base_base+32(FP), BX
	FINISH(0, Y0)
	FINISH(32, Y1)
	FINISH(64, Y2)
	FINISH(96, Y3)
	FINISH(128, Y4)
	FINISH(160, Y5)
	FINISH(192, Y6)
	FINISH(224, Y7)
	ADDQ $16, R8
	SUBQ $const_wideBlocks, R9
	JNE  block
	JMP  done

// PAIR begins the sums for two blocks, at the offsets AX and DX, over the vectors
// from R12 on. A last block that is left over is taken twice.
#define PAIR \
	MOVL (R8), AX  \
	MOVL AX, DX    \
	CMPQ R9, $1    \
	JEQ  chosen    \
	MOVL 4(R8), DX \
chosen:            \
	SHLQ $6, AX    \
	SHLQ $6, DX    \
	ZERO4          \
	XORQ CX, CX    \
	MOVQ R12, BX

#define STORE(dst, a, b, c, d) \
	VMOVUPD a, (dst)(AX*1)   \
	VMOVUPD b, 32(dst)(AX*1) \
	VMOVUPD c, (dst)(DX*1)   \
	VMOVUPD d, 32(dst)(DX*1)

// func combineBlocksAVX2(dst, coefs []float64, xs [][]float64, blocks []int32)
TEXT ·combineBlocksAVX2(SB), NOSPLIT, $8-96
	MOVQ  dst_base+0(FP), DI
	MOVQ  coefs_base+24(FP), R10
	MOVQ  coefs_len+32(FP), R11
	MOVQ  xs_base+48(FP), R12
	MOVQ  blocks_base+72(FP), R8
	MOVQ  blocks_len+80(FP), R9
	FLUSH(R9, 16)
	TESTQ R9, R9
	JEQ   done

pair:
	PAIR

term:
	MOVQ         (BX), SI
	VBROADCASTSD (R10)(CX*8), Y4
	VFMADD231PD  (SI)(AX*1), Y4, Y0
	VFMADD231PD  32(SI)(AX*1), Y4, Y1
	VFMADD231PD  (SI)(DX*1), Y4, Y2
	VFMADD231PD  32(SI)(DX*1), Y4, Y3
	ADDQ         $24, BX
	INCQ         CX
	CMPQ         CX, R11
	JLT          term

	STORE(DI, Y0, Y1, Y2, Y3)
	ADDQ $8, R8
	SUBQ $2, R9
	JGT  pair

done:
	MOVQ blocks_len+80(FP), R9
	RESTORE(R9, 16)
	VZEROUPPER
	RET

// func combineBlocksTwiceAVX2(dst, coefs, dst2, coefs2 []float64, xs [][]float64, blocks []int32)
TEXT ·combineBlocksTwiceAVX2(SB), NOSPLIT, $8-144
	MOVQ  dst_base+0(FP), DI
	MOVQ  coefs_base+24(FP), R10
	MOVQ  coefs_len+32(FP), R11
	MOVQ  dst2_base+48(FP), R13
	MOVQ  coefs2_base+72(FP), R14
	MOVQ  xs_base+96(FP), R12
	MOVQ  blocks_base+120(FP), R8
	MOVQ  blocks_len+128(FP), R9
	FLUSH(R9, 16)
	TESTQ R9, R9
	JEQ   done

pair:
	PAIR
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7

term:
	MOVQ         (BX), SI
	VBROADCASTSD (R10)(CX*8), Y8
	VBROADCASTSD (R14)(CX*8), Y9
	VMOVUPD      (SI)(AX*1), Y10
	VMOVUPD      32(SI)(AX*1), Y11
	VMOVUPD      (SI)(DX*1), Y12
	VMOVUPD      32(SI)(DX*1), Y13
	VFMADD231PD  Y10, Y8, Y0
	VFMADD231PD  Y11, Y8, Y1
	VFMADD231PD  Y12, Y8, Y2
	VFMADD231PD  Y13, Y8, Y3
	VFMADD231PD  Y10, Y9, Y4
	VFMADD231PD  Y11, Y9, Y5
	VFMADD231PD  Y12, Y9, Y6
	VFMADD231PD  Y13, Y9, Y7
	ADDQ         $24, BX
	INCQ         CX
	CMPQ         CX, R11
	JLT          term

	STORE(DI, Y0, Y1, Y2, Y3)
	STORE(R13, Y4, Y5, Y6, Y7)
	ADDQ $8, R8
	SUBQ $2, R9
	JGT  pair

done:
	MOVQ blocks_len+128(FP), R9
	RESTORE(R9, 16)
	VZEROUPPER
	RET

// func absDotBlocksAVX2(x, y []float64, blocks []int32) float64
TEXT ·absDotBlocksAVX2(SB), NOSPLIT, $0-80
	MOVQ     x_base+0(FP), SI
	MOVQ     y_base+24(FP), DI
	MOVQ     blocks_base+48(FP), R8
	MOVQ     blocks_len+56(FP), R9
	VPCMPEQQ Y4, Y4, Y4
	VPSRLQ   $1, Y4, Y4
	VXORPD   Y0, Y0, Y0
	VXORPD   Y1, Y1, Y1
	TESTQ    R9, R9
	JEQ      done

block:
	MOVL    (R8), AX
	SHLQ    $6, AX
	VMOVUPD (SI)(AX*1), Y2
	VMOVUPD 32(SI)(AX*1), Y3
	VMULPD  (DI)(AX*1), Y2, Y2
	VMULPD  32(DI)(AX*1), Y3, Y3
	VANDPD  Y4, Y2, Y2
	VANDPD  Y4, Y3, Y3
	VADDPD  Y2, Y0, Y0
	VADDPD  Y3, Y1, Y1
	ADDQ    $4, R8
	DECQ    R9
	JNE     block

done:
	VADDPD Y1, Y0, Y0
	TOTAL
	VZEROUPPER
	MOVSD  X0, ret+72(FP)
	RET

// func dotBlocksAVX2(x, y []float64, blocks []int32) float64
TEXT ·dotBlocksAVX2(SB), NOSPLIT, $0-80
	MOVQ   x_base+0(FP), SI
	MOVQ   y_base+24(FP), DI
	MOVQ   blocks_base+48(FP), R8
	MOVQ   blocks_len+56(FP), R9
	VXORPD Y0, Y0, Y0
	TESTQ  R9, R9
	JEQ    done

block:
	MOVL        (R8), AX
	SHLQ        $6, AX
	VMOVUPD     (SI)(AX*1), Y2
	VMOVUPD     32(SI)(AX*1), Y3
	VMULPD      (DI)(AX*1), Y2, Y2
	VFMADD231PD 32(DI)(AX*1), Y3, Y2
	VADDPD      Y2, Y0, Y0
	ADDQ        $4, R8
	DECQ        R9
	JNE         block

done:
	TOTAL
	VZEROUPPER
	MOVSD X0, ret+72(FP)
	RET
