time: discrete
parameters: {year: 2020}
tables:
  one: {file: periods.csv, where: {Year: year + 3, Sex: M}, x: Age, y: low, interpolate: step}
  two: {file: periods.csv, where: {Sex: F}, x: [Year, Age], y: low, interpolate: step, extend: hold}
  wide: {file: periods.csv, where: {Year: year, Sex: F}, x: Age, y: [low, high], interpolate: linear}
matrix: [[1]]
initial: stationary
rewards:
  filtered: one(t)
  keyed: two(year + t, t)
  counted: wide(t, mod(t, 2))
