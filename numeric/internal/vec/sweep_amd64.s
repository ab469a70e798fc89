//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

// The sweeps take four rows of the trapezoid at a time, and the last k mod 4
// singly. A factor is read once from main memory, so they fetch well ahead.
//
//	DI      the element of x on the diagonal of the first row in hand
//	DX      the length of that row
//	R8-R11  the rows, past the triangle that they share
//	R13     rows left
//	AX, CX  the index and the number of elements left
//	BX      what to fetch next

#define ROWS4(t) \
	LEAQ 24(t), R8           \
	LEAQ -8(R8)(DX*8), R9    \
	LEAQ -16(R9)(DX*8), R10  \
	LEAQ -24(R10)(DX*8), R11 \
	LEAQ -3(DX), CX          \
	XORQ AX, AX

// func forwardAVX2(x, t []float64, k int)
TEXT ·forwardAVX2(SB), NOSPLIT, $8-56
	FLUSH(t_len+32(FP), 512)
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), DX
	MOVQ t_base+24(FP), SI
	MOVQ k+48(FP), R13
	DECQ DX

rows4:
	CMPQ         R13, $4
	JLT          rows1
	ROWS4(SI)
	LEAQ         (R11)(CX*8), SI
	LEAQ         2048(SI), BX
	VMOVSD       (DI), X0
	VMOVSD       8(DI), X1
	VMOVSD       16(DI), X2
	VMOVSD       24(DI), X3
	VFMADD231SD  -24(R8), X0, X1
	VFMADD231SD  -16(R8), X0, X2
	VFMADD231SD  -8(R8), X0, X3
	VFMADD231SD  -16(R9), X1, X2
	VFMADD231SD  -8(R9), X1, X3
	VFMADD231SD  -8(R10), X2, X3
	VMOVSD       X1, 8(DI)
	VMOVSD       X2, 16(DI)
	VMOVSD       X3, 24(DI)
	VBROADCASTSD X0, Y0
	VBROADCASTSD X1, Y1
	VBROADCASTSD X2, Y2
	VBROADCASTSD X3, Y3
	ADDQ         $32, DI

rows4by4:
	PREFETCHT0  (BX)
	PREFETCHT0  64(BX)
	CMPQ        CX, $4
	JLT         rows4by1
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y0, Y4
	VFMADD231PD (R9)(AX*8), Y1, Y4
	VFMADD231PD (R10)(AX*8), Y2, Y4
	VFMADD231PD (R11)(AX*8), Y3, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	ADDQ        $128, BX
	ADDQ        $4, AX
	SUBQ        $4, CX
	JMP         rows4by4

rows4by1:
	DECQ        CX
	JLT         rows4done
	VMOVSD      (DI)(AX*8), X4
	VFMADD231SD (R8)(AX*8), X0, X4
	VFMADD231SD (R9)(AX*8), X1, X4
	VFMADD231SD (R10)(AX*8), X2, X4
	VFMADD231SD (R11)(AX*8), X3, X4
	VMOVSD      X4, (DI)(AX*8)
	INCQ        AX
	JMP         rows4by1

rows4done:
	SUBQ $4, DX
	SUBQ $4, R13
	JMP  rows4

rows1:
	DECQ         R13
	JLT          done
	VBROADCASTSD (DI), Y0
	ADDQ         $8, DI
	MOVQ         DX, CX
	XORQ         AX, AX

rows1by4:
	PREFETCHT0  2048(SI)(AX*8)
	CMPQ        CX, $4
	JLT         rows1by1
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (SI)(AX*8), Y0, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	ADDQ        $4, AX
	SUBQ        $4, CX
	JMP         rows1by4

rows1by1:
	DECQ        CX
	JLT         rows1done
	VMOVSD      (DI)(AX*8), X4
	VFMADD231SD (SI)(AX*8), X0, X4
	VMOVSD      X4, (DI)(AX*8)
	INCQ        AX
	JMP         rows1by1

rows1done:
	LEAQ (SI)(DX*8), SI
	DECQ DX
	JMP  rows1

done:
	RESTORE(t_len+32(FP), 512)
	VZEROUPPER
	RET

#define MASKED(row, y) \
	VMASKMOVPD  (row)(AX*8), Y6, Y5 \
	VFMADD231PD Y5, Y4, y

// func backwardAVX2(x, t []float64, k int)
//
// It starts past the last row, and steps back before each group.
TEXT ·backwardAVX2(SB), NOSPLIT, $8-56
	FLUSH(t_len+32(FP), 512)
	MOVQ k+48(FP), R13
	MOVQ x_base+0(FP), DI
	LEAQ (DI)(R13*8), DI
	MOVQ x_len+8(FP), DX
	SUBQ R13, DX
	DECQ DX
	MOVQ t_base+24(FP), SI
	MOVQ t_len+32(FP), AX
	LEAQ (SI)(AX*8), SI

rows1:
	TESTQ  $3, R13
	JEQ    rows4
	DECQ   R13
	INCQ   DX
	MOVQ   DX, CX
	LEAQ   (DX*8), AX
	SUBQ   AX, SI
	XORQ   AX, AX
	VXORPD Y0, Y0, Y0

rows1by4:
	PREFETCHT0  -2048(SI)(AX*8)
	CMPQ        CX, $4
	JLT         rows1rest
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (SI)(AX*8), Y4, Y0
	ADDQ        $4, AX
	SUBQ        $4, CX
	JMP         rows1by4

rows1rest:
	MASK(CX, X6, Y6)
	VMASKMOVPD (DI)(AX*8), Y6, Y4
	MASKED(SI, Y0)
	TOTAL
	SUBQ       $8, DI
	VADDSD     (DI), X0, X0
	VMOVSD     X0, (DI)
	JMP        rows1

rows4:
	SUBQ   $4, R13
	JLT    done
	ADDQ   $4, DX
	MOVQ   DX, AX
	SHLQ   $5, AX
	SUBQ   AX, SI
	ADDQ   $48, SI // the four rows hold 4·DX - 6 entries
	ROWS4(SI)
	LEAQ   -2048(SI), BX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

rows4by4:
	PREFETCHT0  (BX)
	PREFETCHT0  -64(BX)
	CMPQ        CX, $4
	JLT         rows4rest
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y4, Y1
	VFMADD231PD (R10)(AX*8), Y4, Y2
	VFMADD231PD (R11)(AX*8), Y4, Y3
	SUBQ        $128, BX
	ADDQ        $4, AX
	SUBQ        $4, CX
	JMP         rows4by4

rows4rest:
	MASK(CX, X6, Y6)
	VMASKMOVPD (DI)(AX*8), Y6, Y4
	MASKED(R8, Y0)
	MASKED(R9, Y1)
	MASKED(R10, Y2)
	MASKED(R11, Y3)
	SUBQ       $32, DI

	// Total each row into X0 to X3, then solve the triangle.
	VHADDPD      Y1, Y0, Y0
	VHADDPD      Y3, Y2, Y2
	VEXTRACTF128 $1, Y0, X1
	VEXTRACTF128 $1, Y2, X3
	VADDPD       X1, X0, X0
	VADDPD       X3, X2, X2
	VADDPD       (DI), X0, X0
	VADDPD       16(DI), X2, X2
	VUNPCKHPD    X0, X0, X1
	VUNPCKHPD    X2, X2, X3
	VFMADD231SD  -8(R10), X3, X2
	VFMADD231SD  -8(R9), X3, X1
	VFMADD231SD  -8(R8), X3, X0
	VFMADD231SD  -16(R9), X2, X1
	VFMADD231SD  -16(R8), X2, X0
	VFMADD231SD  -24(R8), X1, X0
	VUNPCKLPD    X1, X0, X0
	VUNPCKLPD    X3, X2, X2
	VINSERTF128  $1, X2, Y0, Y0
	VMOVUPD      Y0, (DI)
	JMP          rows4

done:
	RESTORE(t_len+32(FP), 512)
	VZEROUPPER
	RET
