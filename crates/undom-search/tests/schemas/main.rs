//! Hand-written theories under every schema, against brute force.

mod axioms;
mod cycles;
mod hosts;
mod levels;
mod limits;
mod neighbourhoods;
mod reach;
mod sharing;
mod stations;

use undom_search::Schema;

const SCHEMAS: [Schema; 4] = [Schema::Beam, Schema::Ebfs, Schema::BestFirst, Schema::Dfs];
