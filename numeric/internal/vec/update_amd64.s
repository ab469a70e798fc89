//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

// C += AᵀB goes by bands of four rows of C, then single rows. A band is cut into
// tiles that stay in registers while k runs: 12 columns wide, then 8, then up
// to 4 under a mask. Every entry takes its k terms in order.
//
//	R8, R9, R10  the strides of A, B and C in bytes
//	R11, R12     the band's start in A and in C
//	R13          rows left
//	CX           columns left in the band
//	DX, DI       the tile's start in B and in C; R15 is its third row
//	AX, BX, SI   the position in A and B, and the steps left

#define BAND \
	MOVQ n+8(FP), CX  \
	MOVQ b+40(FP), DX \
	MOVQ R12, DI

#define TILE \
	MOVQ R11, AX        \
	MOVQ DX, BX         \
	MOVQ k+16(FP), SI   \
	LEAQ (DI)(R10*2), R15

#define STEP(loop) \
	ADDQ R8, AX \
	ADDQ R9, BX \
	DECQ SI     \
	JNE  loop

#define ADVANCE(columns) \
	ADDQ $(8*columns), DX \
	ADDQ $(8*columns), DI \
	SUBQ $columns, CX

#define LOAD(at, y0, y1, y2, y3) \
	VMOVUPD at(DI), y0        \
	VMOVUPD at(DI)(R10*1), y1 \
	VMOVUPD at(R15), y2       \
	VMOVUPD at(R15)(R10*1), y3

#define STORE(at, y0, y1, y2, y3) \
	VMOVUPD y0, at(DI)        \
	VMOVUPD y1, at(DI)(R10*1) \
	VMOVUPD y2, at(R15)       \
	VMOVUPD y3, at(R15)(R10*1)

#define ROW4(at, y0) \
	VBROADCASTSD at(AX), Y15 \
	VFMADD231PD  Y12, Y15, y0

#define ROW8(at, y0, y1) \
	ROW4(at, y0) \
	VFMADD231PD Y13, Y15, y1

#define ROW12(at, y0, y1, y2) \
	ROW8(at, y0, y1) \
	VFMADD231PD Y14, Y15, y2

// func updateAVX2(m, n, k int, a *float64, lda int, b *float64, ldb int, c *float64, ldc int)
TEXT ·updateAVX2(SB), NOSPLIT, $8-72
	FLUSH(k+16(FP), 16)
	MOVQ m+0(FP), R13
	MOVQ a+24(FP), R11
	MOVQ c+56(FP), R12
	MOVQ lda+32(FP), R8
	MOVQ ldb+48(FP), R9
	MOVQ ldc+64(FP), R10
	SHLQ $3, R8
	SHLQ $3, R9
	SHLQ $3, R10

band:
	CMPQ R13, $4
	JLT  row
	BAND

band12:
	CMPQ CX, $12
	JLT  band8
	TILE
	LOAD(0, Y0, Y1, Y2, Y3)
	LOAD(32, Y4, Y5, Y6, Y7)
	LOAD(64, Y8, Y9, Y10, Y11)
	PCALIGN $32

band12step:
	VMOVUPD (BX), Y12
	VMOVUPD 32(BX), Y13
	VMOVUPD 64(BX), Y14
	ROW12(0, Y0, Y4, Y8)
	ROW12(8, Y1, Y5, Y9)
	ROW12(16, Y2, Y6, Y10)
	ROW12(24, Y3, Y7, Y11)
	STEP(band12step)
	STORE(0, Y0, Y1, Y2, Y3)
	STORE(32, Y4, Y5, Y6, Y7)
	STORE(64, Y8, Y9, Y10, Y11)
	ADVANCE(12)
	JMP     band12

band8:
	CMPQ CX, $8
	JLT  band4
	TILE
	LOAD(0, Y0, Y1, Y2, Y3)
	LOAD(32, Y4, Y5, Y6, Y7)

band8step:
	VMOVUPD (BX), Y12
	VMOVUPD 32(BX), Y13
	ROW8(0, Y0, Y4)
	ROW8(8, Y1, Y5)
	ROW8(16, Y2, Y6)
	ROW8(24, Y3, Y7)
	STEP(band8step)
	STORE(0, Y0, Y1, Y2, Y3)
	STORE(32, Y4, Y5, Y6, Y7)
	ADVANCE(8)

band4:
	CMPQ       CX, $0
	JLE        bandDone
	MASK(CX, X14, Y14)
	TILE
	VMASKMOVPD (DI), Y14, Y0
	VMASKMOVPD (DI)(R10*1), Y14, Y1
	VMASKMOVPD (R15), Y14, Y2
	VMASKMOVPD (R15)(R10*1), Y14, Y3

band4step:
	VMASKMOVPD (BX), Y14, Y12
	ROW4(0, Y0)
	ROW4(8, Y1)
	ROW4(16, Y2)
	ROW4(24, Y3)
	STEP(band4step)
	VMASKMOVPD Y0, Y14, (DI)
	VMASKMOVPD Y1, Y14, (DI)(R10*1)
	VMASKMOVPD Y2, Y14, (R15)
	VMASKMOVPD Y3, Y14, (R15)(R10*1)
	ADVANCE(4)
	JMP        band4

bandDone:
	ADDQ $32, R11
	LEAQ (R12)(R10*4), R12
	SUBQ $4, R13
	JMP  band

row:
	DECQ R13
	JLT  done
	BAND

row16:
	CMPQ    CX, $16
	JLT     row4
	TILE
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3

row16step:
	VBROADCASTSD (AX), Y15
	VFMADD231PD  (BX), Y15, Y0
	VFMADD231PD  32(BX), Y15, Y1
	VFMADD231PD  64(BX), Y15, Y2
	VFMADD231PD  96(BX), Y15, Y3
	STEP(row16step)
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	ADVANCE(16)
	JMP          row16

row4:
	CMPQ       CX, $0
	JLE        rowDone
	MASK(CX, X14, Y14)
	TILE
	VMASKMOVPD (DI), Y14, Y0

row4step:
	VMASKMOVPD (BX), Y14, Y12
	ROW4(0, Y0)
	STEP(row4step)
	VMASKMOVPD Y0, Y14, (DI)
	ADVANCE(4)
	JMP        row4

rowDone:
	ADDQ $8, R11
	ADDQ R10, R12
	JMP  row

done:
	RESTORE(k+16(FP), 16)
	VZEROUPPER
	RET
