//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

// A block is two registers, or 64 bytes. In each loop R8 points into the list of
// blocks, and R9 counts those that are left.

// func productAVX2(dst []float64, keep float64, base []float64, gain float64, coefs, x []float64, blocks, start, source, at []int32)
TEXT ·productAVX2(SB), NOSPLIT, $8-208
	MOVQ         dst_base+0(FP), DI
	VBROADCASTSD keep+24(FP), Y6
	MOVQ         base_base+32(FP), R13
	VBROADCASTSD gain+56(FP), Y7
	MOVQ         coefs_base+64(FP), R12
	MOVQ         x_base+88(FP), SI
	MOVQ         blocks_base+112(FP), R8
	MOVQ         blocks_len+120(FP), R9
	MOVQ         start_base+136(FP), R10
	MOVQ         source_base+160(FP), R11
	MOVQ         at_base+184(FP), R15
	FLUSH(R9, 16)
	TESTQ        R9, R9
	JEQ          done

block:
	MOVL   (R8), AX
	MOVL   (R10)(AX*4), CX
	MOVL   4(R10)(AX*4), DX
	SHLQ   $6, AX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	CMPQ   CX, DX
	JGE    store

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
	VMULPD      (R13)(AX*1), Y6, Y2
	VMULPD      32(R13)(AX*1), Y6, Y3
	VFMADD231PD Y0, Y7, Y2
	VFMADD231PD Y1, Y7, Y3
	VMOVUPD     Y2, (DI)(AX*1)
	VMOVUPD     Y3, 32(DI)(AX*1)
	ADDQ        $4, R8
	DECQ        R9
	JNE         block

done:
	MOVQ blocks_len+120(FP), R9
	RESTORE(R9, 16)
	VZEROUPPER
	RET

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

	// Two blocks at a time. A last one that is left over is taken twice.
pair:
	MOVL (R8), AX
	MOVL AX, DX
	CMPQ R9, $1
	JEQ  chosen
	MOVL 4(R8), DX

chosen:
	SHLQ $6, AX
	SHLQ $6, DX
	ZERO4
	XORQ CX, CX
	MOVQ R12, BX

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

	VMOVUPD Y0, (DI)(AX*1)
	VMOVUPD Y1, 32(DI)(AX*1)
	VMOVUPD Y2, (DI)(DX*1)
	VMOVUPD Y3, 32(DI)(DX*1)
	ADDQ    $8, R8
	SUBQ    $2, R9
	JGT     pair

done:
	MOVQ blocks_len+80(FP), R9
	RESTORE(R9, 16)
	VZEROUPPER
	RET

// func absSumBlocksAVX2(x []float64, blocks []int32) float64
TEXT ·absSumBlocksAVX2(SB), NOSPLIT, $0-56
	MOVQ     x_base+0(FP), SI
	MOVQ     blocks_base+24(FP), R8
	MOVQ     blocks_len+32(FP), R9
	VPCMPEQQ Y4, Y4, Y4
	VPSRLQ   $1, Y4, Y4
	VXORPD   Y0, Y0, Y0
	VXORPD   Y1, Y1, Y1
	TESTQ    R9, R9
	JEQ      done

block:
	MOVL   (R8), AX
	SHLQ   $6, AX
	VANDPD (SI)(AX*1), Y4, Y2
	VANDPD 32(SI)(AX*1), Y4, Y3
	VADDPD Y2, Y0, Y0
	VADDPD Y3, Y1, Y1
	ADDQ   $4, R8
	DECQ   R9
	JNE    block

done:
	VADDPD Y1, Y0, Y0
	TOTAL
	VZEROUPPER
	MOVSD  X0, ret+48(FP)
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
