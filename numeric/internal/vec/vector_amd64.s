//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

DATA ·lanes+0(SB)/8, $0
DATA ·lanes+8(SB)/8, $1
DATA ·lanes+16(SB)/8, $2
DATA ·lanes+24(SB)/8, $3
GLOBL ·lanes(SB), RODATA|NOPTR, $32

// Each loop takes 16 elements at a time, then 4, then the rest singly.
// AX is the index and CX the number of elements left.

#define AXPY(at, y) \
	VMOVUPD     at(DI)(AX*8), y     \
	VFMADD231PD at(SI)(AX*8), Y4, y \
	VMOVUPD     y, at(DI)(AX*8)

// func axpyAVX2(a float64, x, y []float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), Y4
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	XORQ         AX, AX

by16:
	CMPQ CX, $16
	JLT  by4
	AXPY(0, Y0)
	AXPY(32, Y1)
	AXPY(64, Y2)
	AXPY(96, Y3)
	ADDQ $16, AX
	SUBQ $16, CX
	JMP  by16

by4:
	CMPQ CX, $4
	JLT  by1
	AXPY(0, Y0)
	ADDQ $4, AX
	SUBQ $4, CX
	JMP  by4

by1:
	DECQ        CX
	JLT         done
	VMOVSD      (DI)(AX*8), X0
	VFMADD231SD (SI)(AX*8), X4, X0
	VMOVSD      X0, (DI)(AX*8)
	INCQ        AX
	JMP         by1

done:
	VZEROUPPER
	RET

// func scaleAVX2(dst []float64, a float64, x []float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-56
	MOVQ         dst_base+0(FP), DI
	VBROADCASTSD a+24(FP), Y4
	MOVQ         x_base+32(FP), SI
	MOVQ         x_len+40(FP), CX
	XORQ         AX, AX

by4:
	CMPQ    CX, $4
	JLT     by1
	VMULPD  (SI)(AX*8), Y4, Y0
	VMOVUPD Y0, (DI)(AX*8)
	ADDQ    $4, AX
	SUBQ    $4, CX
	JMP     by4

by1:
	DECQ   CX
	JLT    done
	VMULSD (SI)(AX*8), X4, X0
	VMOVSD X0, (DI)(AX*8)
	INCQ   AX
	JMP    by1

done:
	VZEROUPPER
	RET

#define DOT(at, y) \
	VMOVUPD     at(SI)(AX*8), Y4 \
	VFMADD231PD at(DI)(AX*8), Y4, y

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	XORQ AX, AX
	ZERO4

by16:
	CMPQ CX, $16
	JLT  by4
	DOT(0, Y0)
	DOT(32, Y1)
	DOT(64, Y2)
	DOT(96, Y3)
	ADDQ $16, AX
	SUBQ $16, CX
	JMP  by16

by4:
	CMPQ CX, $4
	JLT  total
	DOT(0, Y0)
	ADDQ $4, AX
	SUBQ $4, CX
	JMP  by4

total:
	TOTAL4

by1:
	DECQ        CX
	JLT         done
	VMOVSD      (SI)(AX*8), X4
	VFMADD231SD (DI)(AX*8), X4, X0
	INCQ        AX
	JMP         by1

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// func sumAVX2(x []float64) float64
TEXT ·sumAVX2(SB), NOSPLIT, $0-32
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	XORQ AX, AX
	ZERO4

by16:
	CMPQ   CX, $16
	JLT    by4
	VADDPD (SI)(AX*8), Y0, Y0
	VADDPD 32(SI)(AX*8), Y1, Y1
	VADDPD 64(SI)(AX*8), Y2, Y2
	VADDPD 96(SI)(AX*8), Y3, Y3
	ADDQ   $16, AX
	SUBQ   $16, CX
	JMP    by16

by4:
	CMPQ   CX, $4
	JLT    total
	VADDPD (SI)(AX*8), Y0, Y0
	ADDQ   $4, AX
	SUBQ   $4, CX
	JMP    by4

total:
	TOTAL4

by1:
	DECQ   CX
	JLT    done
	VADDSD (SI)(AX*8), X0, X0
	INCQ   AX
	JMP    by1

done:
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

// NEXT loads coefficient BX into Y4 and its vector into SI.
#define NEXT \
	VBROADCASTSD (R8)(BX*8), Y4 \
	LEAQ         (BX)(BX*2), SI \
	MOVQ         (R10)(SI*8), SI \
	INCQ         BX

// func combineAVX2(dst, coefs []float64, xs [][]float64)
TEXT ·combineAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ coefs_base+24(FP), R8
	MOVQ coefs_len+32(FP), R9
	MOVQ xs_base+48(FP), R10
	XORQ AX, AX

by16:
	CMPQ CX, $16
	JLT  by4
	XORQ BX, BX
	ZERO4

term16:
	NEXT
	VFMADD231PD (SI)(AX*8), Y4, Y0
	VFMADD231PD 32(SI)(AX*8), Y4, Y1
	VFMADD231PD 64(SI)(AX*8), Y4, Y2
	VFMADD231PD 96(SI)(AX*8), Y4, Y3
	CMPQ        BX, R9
	JLT         term16
	VMOVUPD     Y0, (DI)(AX*8)
	VMOVUPD     Y1, 32(DI)(AX*8)
	VMOVUPD     Y2, 64(DI)(AX*8)
	VMOVUPD     Y3, 96(DI)(AX*8)
	ADDQ        $16, AX
	SUBQ        $16, CX
	JMP         by16

by4:
	CMPQ   CX, $4
	JLT    by1
	XORQ   BX, BX
	VXORPD Y0, Y0, Y0

term4:
	NEXT
	VFMADD231PD (SI)(AX*8), Y4, Y0
	CMPQ        BX, R9
	JLT         term4
	VMOVUPD     Y0, (DI)(AX*8)
	ADDQ        $4, AX
	SUBQ        $4, CX
	JMP         by4

by1:
	DECQ   CX
	JLT    done
	XORQ   BX, BX
	VXORPD X0, X0, X0

term1:
	NEXT
	VFMADD231SD (SI)(AX*8), X4, X0
	CMPQ        BX, R9
	JLT         term1
	VMOVSD      X0, (DI)(AX*8)
	INCQ        AX
	JMP         by1

done:
	VZEROUPPER
	RET
