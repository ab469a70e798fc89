time: discrete
states: {health: [well, sick, dead], years: 0..2}
reachable: true
transitions:
  - {when: health == well, to: {health: sick, years: 1}, prob: 0.1 + t/100}
  - {when: health == sick, to: {health: "if(years == 2, dead, well)", years: 0}, prob: 0.25}
  - {when: health == sick, to: {years: 2}, prob: rest}
  - {when: health != sick, prob: rest}
rewards: {ill: (health == sick)*years}
initial: {health: well, years: 0}
