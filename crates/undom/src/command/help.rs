//! The examples that end each command's help.

pub(super) const OVERALL: &str = "Examples:
  undom examples knapsack
  undom solve knapsack.undom knapsack.json
  undom derive knapsack.undom";

pub(super) const SOLVE: &str = "Examples:
  undom solve knapsack.undom knapsack.json capacity=20 --json
  undom solve distances.undom distances.json --output tree.csv
  undom solve tsptw.undom tsptw.json --time-limit 60 --report run.html";

pub(super) const DERIVE: &str = "Examples:
  undom derive tsptw.undom tsptw.json
  undom derive spanning-tree.undom shortest-path-tree.undom
  undom derive knapsack.undom --show theory";

pub(super) const CHECK: &str = "Examples:
  undom solve knapsack.undom knapsack.json --output packed.csv
  undom check knapsack.undom knapsack.json --solution packed.csv";

pub(super) const EMIT: &str = "Example:
  undom emit spanning-tree.undom -o kruskal";

pub(super) const AUDIT: &str = "Example:
  undom audit domain.yaml problem.yaml";

pub(super) const EXAMPLES: &str = "Examples:
  undom examples
  undom examples tsptw talent
  undom examples -o specs";

pub(super) const COMPLETIONS: &str = "Examples:
  source <(undom completions bash)
  undom completions fish > ~/.config/fish/completions/undom.fish";
