time: continuous
states: {n: 0..}
transitions:
  - {to: n + 1, rate: 40}
  - {to: n - 1, rate: n}
rewards: {mean: n}
initial: 0
