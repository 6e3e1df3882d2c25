cost: 9
transitions:
  - {name: go, parameters: {to: 2}}
  - {name: go, parameters: {to: 1}}
