# Visit every shop before it closes, by the shortest way.
objects: [shop]
state_variables:
  - {name: todo, type: set, object: shop}
  - {name: here, type: element, object: shop}
  - {name: clock, type: integer, preference: less}
tables:
  - {name: closes, type: integer, args: [shop], default: 100}
  - {name: walk, type: integer, args: [shop, shop], default: 9}
  - {name: wait, type: integer, args: [shop]}
  - {name: nearest, type: integer, args: [shop]}
transitions:
  - name: go
    parameters: [{name: to, object: todo}]
    preconditions: [(<= (+ clock (walk here to)) (closes to))]
    effect: {todo: (remove to todo), here: to, clock: (max (wait to) (+ clock (walk here to)))}
    cost: (+ cost (walk here to))
base_cases: [[(is_empty todo)]]
dual_bounds: [(sum nearest todo)]
---
object_numbers: {shop: 5}
target: {todo: [1, 2, 3, 4], here: 0, clock: 0}
table_values:
  closes: {4: 16}
  wait: {1: 10}
  nearest: {1: 1, 2: 2, 3: 1, 4: 3}
  walk: {[0, 1]: 1, [0, 2]: 2, [1, 2]: 2, [2, 1]: 3, [1, 3]: 1, [2, 3]: 4, [3, 4]: 3, [3, 1]: 5, [4, 1]: 6}
