//! The examples that have no peer's model. They are timed only as emitted crates, beside `solve`.

use fastrand::Rng;
use serde_json::{Value, json};

use super::Objective::{self, GreatestSum, LeastPeak, LeastSum};
use super::{Family, Generated, each, travel};
use crate::network::{Network, Shape};

const MANY: &[(usize, u64)] = &[(20_000, 1), (300_000, 2)];
const NODES: &[(usize, u64)] = &[(10_000, 1), (100_000, 2)];

pub const FAMILIES: [Family; 23] = [
    family("activity-selection", GreatestSum, meetings, MANY),
    family("binary-search", LeastSum, entries, MANY),
    family("bins", LeastSum, items, &[(24, 1), (36, 2)]),
    family("distances", LeastSum, roads, NODES),
    family("due-dates", LeastPeak, jobs, MANY),
    family("earliest-arrival", LeastSum, roads, NODES),
    family("fleet", LeastSum, customers, &[(12, 1), (15, 2)]),
    family("flow-line", LeastPeak, stages, &[(9, 1), (10, 2)]),
    family("hop-limited-path", LeastSum, roads, NODES),
    family(
        "integer-program",
        GreatestSum,
        products,
        &[(14, 1), (18, 2)],
    ),
    family("machines", LeastPeak, setups, &[(10, 1), (12, 2)]),
    family(
        "open-stacks-by-product",
        LeastPeak,
        orders,
        &[(20, 1), (24, 2)],
    ),
    family("refuelling", LeastSum, stations, &[(300, 1), (2_000, 2)]),
    family("reliable-path", GreatestSum, links, NODES),
    family("round-trip", LeastSum, places, &[(20, 1), (24, 2)]),
    family("segment-sum", GreatestSum, numbers, MANY),
    family("segment-sum-nonadjacent", GreatestSum, numbers, MANY),
    family(
        "segment-sum-short",
        GreatestSum,
        numbers,
        &[(5_000, 1), (50_000, 2)],
    ),
    family("shortest-path", LeastSum, roads, NODES),
    family("shortest-path-tree", LeastSum, roads, NODES),
    family("spanning-forest", LeastSum, roads, NODES),
    family("spanning-tree", LeastSum, roads, NODES),
    family("weighted-completion", LeastSum, jobs, MANY),
];

const fn family(
    name: &'static str,
    objective: Objective,
    generate: fn(usize, &mut Rng) -> Generated,
    timed: &'static [(usize, u64)],
) -> Family {
    Family {
        name,
        objective,
        tables: &[],
        generate,
        small: 9,
        timed,
    }
}

fn alone(data: Value) -> Generated {
    Generated {
        data,
        problem: None,
    }
}

fn meetings(count: usize, rng: &mut Rng) -> Generated {
    let meeting = |_| json!({"start": rng.usize(..10 * count), "length": rng.u32(1..=200)});
    alone(json!({"meetings": each(count, meeting)}))
}

fn entries(count: usize, rng: &mut Rng) -> Generated {
    let entries = each(count, |i| json!({"key": 10 * i + rng.usize(..10)}));
    alone(json!({"entries": entries, "wanted": rng.usize(..10 * count)}))
}

fn jobs(count: usize, rng: &mut Rng) -> Generated {
    let job = |_| {
        let (time, weight) = (rng.u32(1..=100), rng.u32(1..=10));
        json!({"time": time, "weight": weight, "due": rng.usize(..50 * count)})
    };
    alone(json!({"jobs": each(count, job)}))
}

fn numbers(count: usize, rng: &mut Rng) -> Generated {
    let numbers = each(count, |_| json!({"value": rng.i32(-100..=100)}));
    alone(json!({"numbers": numbers, "longest": 20}))
}

fn stations(count: usize, rng: &mut Rng) -> Generated {
    let stations = each(count, |i| json!({"mile": 10 * i + rng.usize(..10)}));
    alone(json!({"stations": stations, "range": 200, "distance": 10 * count}))
}

/// The edges of a grid under the key `name`, with its first and last corners as the ends of a route.
fn grid(name: &str, count: usize, mut edge: impl FnMut() -> Value) -> Value {
    let Network { nodes, edges } = Network::new(Shape::Grid, count as u32);
    let edges = each(edges.len(), |i| {
        let mut edge = edge();
        (edge["from"], edge["to"]) = (edges[i].0.into(), edges[i].1.into());
        edge
    });
    json!({name: edges, "source": 0, "target": nodes - 1, "hops": 2 * nodes.isqrt()})
}

fn roads(count: usize, rng: &mut Rng) -> Generated {
    let road = || json!({"length": rng.u32(1..=1000), "opens": rng.u32(..20_000)});
    alone(grid("roads", count, road))
}

fn links(count: usize, rng: &mut Rng) -> Generated {
    let link = || json!({"reliability": f64::from(rng.u32(9_900..10_000)) / 1e4});
    alone(grid("links", count, link))
}

fn places(count: usize, rng: &mut Rng) -> Generated {
    alone(json!({"places": count, "travel": travel::in_square(count, 1000, rng), "depot": 0}))
}

fn products(count: usize, rng: &mut Rng) -> Generated {
    let product = |_| json!({"profit": rng.i32(-5..=50), "use": each(3, |_| rng.u32(1..=20))});
    let resources = vec![json!({"stock": 12 * count}); 3];
    alone(json!({"resources": resources, "products": each(count, product), "most": 3}))
}

fn orders(count: usize, rng: &mut Rng) -> Generated {
    let orders = each(30, |_| each(count, |_| u8::from(rng.u32(..6) == 0)));
    alone(json!({"customers": 30, "products": count, "orders": orders}))
}

/// Numbers from 1 to `most`.
fn matrix(rows: usize, columns: usize, most: u32, rng: &mut Rng) -> Vec<Vec<u32>> {
    each(rows, |_| each(columns, |_| rng.u32(1..=most)))
}

fn items(count: usize, rng: &mut Rng) -> Generated {
    let items = each(count, |_| json!({"weight": rng.u32(20..=100)}));
    alone(json!({"items": items, "capacity": 150}))
}

fn customers(count: usize, rng: &mut Rng) -> Generated {
    let places = each(count, |place| {
        let (demand, ready) = (rng.u32(5..=30), rng.u32(50..=300));
        match place {
            0 => json!({"demand": 0, "ready": 0, "due": 1000, "service": 0}),
            _ => json!({"demand": demand, "ready": ready, "due": ready + 80, "service": 10}),
        }
    });
    let travel = matrix(count, count, 50, rng);
    alone(json!({"places": places, "travel": travel, "depot": 0, "capacity": 100}))
}

fn stages(count: usize, rng: &mut Rng) -> Generated {
    let times = matrix(count, 8, 99, rng);
    alone(json!({"machines": 8, "jobs": each(count, |job| json!({"time": times[job]}))}))
}

fn setups(count: usize, rng: &mut Rng) -> Generated {
    let (takes, setup) = (matrix(count, 3, 99, rng), matrix(count, count, 49, rng));
    alone(json!({"jobs": count, "machines": 3, "takes": takes, "setup": setup, "idle": 0}))
}
