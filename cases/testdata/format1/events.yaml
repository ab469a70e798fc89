time: continuous
eps: 0.5
states: [ok, worn]
transitions:
  - {from: ok, to: worn, rate: 0.4}
events:
  - {every: 1, first: 0.5, moves: [{from: worn, to: ok, prob: 0.75, earn: {cost: 10}}]}
  - {at: [0, 1.5, 3], moves: [{from: ok, earn: {cost: 1 + t}}]}
rewards: {cost: [0, 2]}
initial: ok
