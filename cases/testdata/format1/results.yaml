time: discrete
parameters: {worth: 10}
states: [alive, dead]
matrix: [[0.5, 0.5], [0, 1]]
rewards: {life: [1, 0]}
results:
  odds: life/dead
  scaled: worth*odds^2
initial: alive
