cost_type: continuous
reduce: max
objects: [item]
state_variables:
  - {name: left, type: set, object: item}
  - {name: i, type: element, object: item}
  - {name: room, type: continuous, preference: greater}
tables:
  - {name: size, type: continuous, args: [item], default: 1.5}
  - {name: needs, type: set, object: item, args: [item], default: []}
  - {name: fragile, type: bool, args: [item]}
  - {name: after, type: element, args: [item]}
  - {name: limit, type: integer}
constraints:
  - {condition: (or (not (fragile j)) (>= room 0)), forall: [{name: j, object: left}]}
transitions:
  - name: pack
    parameters: [{name: j, object: left}]
    preconditions: [(is_empty (intersection left (needs j))), (!= (% j 3) (after i))]
    effect: {left: (difference (remove j left) (needs j)), i: (min j 2), room: (- room (sqrt (size j)))}
    cost: (+ cost (if (fragile j) (ceil (/ (size j) 2)) (abs (- |~left| limit))))
  - name: drop
    forced: true
    preconditions: [(is_subset left (needs 1)), (is_in 0 left)]
    effect: {left: (remove 0 left)}
    cost: cost
base_cases:
  - {conditions: [(<= |left| 1)], cost: (sum size (union left (needs 3)))}
---
object_numbers: {item: 4}
target: {left: [0, 1, 2, 3], i: 0, room: 6.5}
table_values: {size: {0: 4, 2: 0.25}, needs: {1: [0], 3: [1, 2]}, fragile: {2: true}, after: {0: 2, 1: 1, 2: 2}, limit: 2}
