description: Susceptible (s) and infected (i) people, day by day, when contact follows the seasons
time: continuous
parameters: {size: 500}
states: {s: 0..size, i: 0..size}
where: s + i <= size
transitions:
  - {when: s > 0, to: {s: s - 1, i: i + 1}, rate: 0.3*(1 + 0.2*cos(2*pi*t/365))*s*i/size}
  - {when: i > 0, to: {i: i - 1}, rate: i/7}
rewards: {infected: i}
initial: {s: size - 3, i: 3}
