package problem

// A Doubt is a reason why an answer is not reliable, or misses its tolerance.
// Package numeric puts it into words.
type Doubt struct {
	Cause  Cause
	At     float64 // the clock time where the cause lies, if it has one
	Size   float64 // the number that the cause names, if any
	Detail string  // the model's own words, if any
}

// A Cause is a kind of doubt.
type Cause int

// The causes.
const (
	HiddenChange     Cause = iota // near At the model departs from its Taylor polynomial
	Breakpoint                    // the step or kink Detail lies at At, within the mixing time
	StartRemembered               // the chain has not mixed by the time asked for
	ShortHorizon                  // the chain has not mixed by the horizon
	SuddenChange                  // near At the rates change too fast for the law to follow
	SlowerMixing                  // near At the mixing time is much longer than at the anchor
	NotFollowed                   // the model could not be sampled past At
	NewRegime                     // near At the frozen answer departs from its Taylor polynomial
	NoRoom                        // a second factorization would pass the limit on memory
	Unresolved                    // near At the quadrature along the horizon has not converged
	Divergence                    // the terms grow by order Size
	UncheckedSlope                // a check of the sensitivity would cost too much
	UncheckedStencil              // a check of the finite differences would cost too much
	UnboundedTail                 // no bound was found on what is earned after At
	UnresolvedInTime              // the error of the integration is too large to be estimated
	LateReward                    // what is earned near At may outweigh the decay
	EventInSum                    // the series leaves out the event Detail, which occurs at At
	InfiniteSum                   // the sum is infinite from the states Detail
	CoarseNodes                   // the value moves by Size when the nodes are refined
	JumpBetweenNodes              // the quadrature cannot be split at the jump of Detail
	Leak                          // the kernel loses mass, as Detail says
	NoDoeblin                     // the kernel fails the Doeblin condition
	NarrowCut                     // the open variable Detail cannot be cut further out, and that adds Size to the error
	MayReturn                     // the paths on which Detail passes Size are taken never to come back
)
