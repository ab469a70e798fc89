description: A gene that switches on with a daily rhythm, and the mRNA that it makes; time in hours
time: continuous
parameters: {activation: 0.5, inactivation: 2, transcription: 60, decay: 0.3}
states: {gene: [off, on], mrna: 0..}
transitions:
  - when: gene == off
    to: {gene: on}
    rate: activation*(1 + 0.8*sin(2*pi*t/24))
  - when: gene == on
    to: {gene: off}
    rate: inactivation
  - when: gene == on
    to: {mrna: mrna + 1}
    rate: transcription
  - to: {mrna: mrna - 1}
    rate: decay*mrna
rewards:
  mean: mrna
  square: mrna^2
results:
  fano: (square - mean^2)/mean # 1 for a Poisson law; bursts raise it
initial: {gene: off, mrna: 0}
