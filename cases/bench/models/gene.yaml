description: The mRNA (m) and protein (p) of a gene whose transcription follows the day
time: continuous
parameters: {size: 900}
states: {m: 0..60, p: 0..size}
transitions:
  - {when: m < 60, to: {m: m + 1}, rate: 30*(1 + 0.6*sin(2*pi*t/24))}
  - {when: m > 0, to: {m: m - 1}, rate: 2*m}
  - {when: p < size, to: {p: p + 1}, rate: size/225*m}
  - {when: p > 0, to: {p: p - 1}, rate: 0.15*p}
rewards: {protein: p}
initial: {m: 0, p: 0}
