// Macros shared by the AVX2 kernels.

// MASK selects the first n lanes, or all four, for VMASKMOVPD.
#define MASK(n, x, y) \
	VMOVQ        n, x \
	VPBROADCASTQ x, y \
	VPCMPGTQ     ·lanes(SB), y, y

// TOTAL adds the four lanes of Y0 into the lowest, using X1.
#define TOTAL \
	VEXTRACTF128 $1, Y0, X1 \
	VADDPD       X1, X0, X0 \
	VHADDPD      X0, X0, X0

// ZERO4 clears four sums, Y0 to Y3, and TOTAL4 adds them up as TOTAL does.
#define ZERO4 \
	VXORPD Y0, Y0, Y0 \
	VXORPD Y1, Y1, Y1 \
	VXORPD Y2, Y2, Y2 \
	VXORPD Y3, Y3, Y3

#define TOTAL4 \
	VADDPD Y1, Y0, Y0 \
	VADDPD Y3, Y2, Y2 \
	VADDPD Y2, Y0, Y0 \
	TOTAL

// FLUSH makes the processor treat subnormal numbers as zero, until RESTORE. Far
// tails of a law produce them, and they can cost a hundred cycles each. The
// switch has a cost of its own, so it is made only if size reaches least.
// Both need a frame of 8 bytes; FLUSH uses AX.
#define FLUSH(size, least) \
	CMPQ     size, $least \
	JLT      flushed      \
	VSTMXCSR (SP)         \
	MOVL     (SP), AX     \
	ORL      $0x8040, AX  \
	MOVL     AX, 4(SP)    \
	VLDMXCSR 4(SP)        \
flushed:

#define RESTORE(size, least) \
	CMPQ     size, $least \
	JLT      restored     \
	VLDMXCSR (SP)         \
restored:
