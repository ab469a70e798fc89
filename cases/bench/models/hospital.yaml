description: Patients in 500 beds or waiting for one, by the hour; admissions follow the day and the week
time: continuous
states: {n: 0..800}
transitions:
  - {when: n < 800, to: n + 1, rate: 3.9*(1 + 0.5*sin(2*pi*t/24))*(1 + 0.2*sin(2*pi*t/168))}
  - {when: n > 0, to: n - 1, rate: "min(n, 500)/120*(1 - 0.9*cos(2*pi*t/24))"}
rewards: {boarding: "max(n - 500, 0)"}
initial: 0
