description: A call centre through a week of made-up quarter-hour counts, with staff set by the hour
time: continuous
parameters: {size: 1000}
tables:
  calls: {file: week.csv, x: hour, y: calls, interpolate: step, period: 168}
  load: {file: week.csv, x: hour, y: load, interpolate: step, period: 168}
define:
  staff: ceil(size*load(t) + 0.5*sqrt(size*load(t)))
states: {n: 0..2*size}
transitions:
  - {when: n < 2*size, to: n + 1, rate: 12*size*calls(t)}
  - {when: n > 0, to: n - 1, rate: "12*min(n, staff) + 6*max(n - staff, 0)"}
rewards: {present: n}
initial: 0
