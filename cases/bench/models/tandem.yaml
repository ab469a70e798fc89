description: Two stations, one after the other, under the calls of week.csv
time: continuous
parameters: {size: 200}
tables:
  calls: {file: week.csv, x: hour, y: calls, interpolate: step, period: 168}
states: {a: 0..size, b: 0..size}
transitions:
  - {when: a < size, to: {a: a + 1}, rate: 2*size*calls(t)}
  - {when: a > 0 and b < size, to: {a: a - 1, b: b + 1}, rate: 4*a}
  - {when: b > 0, to: {b: b - 1}, rate: 4*b}
rewards: {second: b}
initial: {a: 0, b: 0}
