format: 1
silence_states: 3
pauses: true
unit_states:
  eight: 6
  five: 6
  four: 6
  nine: 6
  oh: 6
  one: 6
  seven: 6
  six: 6
  three: 6
  two: 6
  zero: 6
