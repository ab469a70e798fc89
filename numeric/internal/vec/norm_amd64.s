//go:build !purego

#include "textflag.h"
#include "avx2_amd64.h"

// UNSIGNED sets in Y5 all bits but the signs.
#define UNSIGNED \
	VPCMPEQQ Y5, Y5, Y5 \
	VPSRLQ   $1, Y5, Y5

#define ABSSUM(at, y) \
	VANDPD at(SI), Y5, Y4 \
	VADDPD Y4, y, y

// func absSumAVX2(x []float64) float64
//
// The length is a positive multiple of 16.
TEXT ·absSumAVX2(SB), NOSPLIT, $0-32
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	UNSIGNED
	ZERO4

by16:
	ABSSUM(0, Y0)
	ABSSUM(32, Y1)
	ABSSUM(64, Y2)
	ABSSUM(96, Y3)
	ADDQ   $128, SI
	SUBQ   $16, CX
	JGT    by16
	TOTAL4
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

#define ABSDOT(at, y) \
	VMOVUPD at(SI), Y4     \
	VMULPD  at(DI), Y4, Y4 \
	VANDPD  Y5, Y4, Y4     \
	VADDPD  Y4, y, y

// func absDotAVX2(x, y []float64) float64
//
// The length is a positive multiple of 16.
TEXT ·absDotAVX2(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ x_len+8(FP), CX
	MOVQ y_base+24(FP), DI
	UNSIGNED
	ZERO4

by16:
	ABSDOT(0, Y0)
	ABSDOT(32, Y1)
	ABSDOT(64, Y2)
	ABSDOT(96, Y3)
	ADDQ   $128, SI
	ADDQ   $128, DI
	SUBQ   $16, CX
	JGT    by16
	TOTAL4
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// FOLD leaves in the lowest lane of x the extreme of y, which holds it, and other.
#define FOLD(op, y, other, x) \
	op           other, y, y \
	VEXTRACTF128 $1, y, X4   \
	op           X4, x, x    \
	VUNPCKHPD    x, x, X4    \
	op           X4, x, x

// func extremesAVX2(x []float64, lo, hi float64) (least, greatest float64)
//
// The length is a positive multiple of 8. Given a NaN, VMINPD and VMAXPD return
// the operand written first.
TEXT ·extremesAVX2(SB), NOSPLIT, $0-56
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD lo+24(FP), Y0
	VBROADCASTSD hi+32(FP), Y2
	VMOVAPD      Y0, Y1
	VMOVAPD      Y2, Y3

by8:
	VMOVUPD (SI), Y4
	VMOVUPD 32(SI), Y5
	VMINPD  Y0, Y4, Y0
	VMINPD  Y1, Y5, Y1
	VMAXPD  Y2, Y4, Y2
	VMAXPD  Y3, Y5, Y3
	ADDQ    $64, SI
	SUBQ    $8, CX
	JGT     by8
	FOLD(VMINPD, Y0, Y1, X0)
	FOLD(VMAXPD, Y2, Y3, X2)
	VMOVSD  X0, least+40(FP)
	VMOVSD  X2, greatest+48(FP)
	VZEROUPPER
	RET
