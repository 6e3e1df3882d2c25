//! Families of specs on the edge of each rule's premises: most members let it fire, and the rest
//! break one premise. They are templates, in `families/`, each under a line `== name`.
//!
//! | In a template | Becomes |
//! |---|---|
//! | `@(a ~ b ~ c)` | mostly `a`, the form that the rule wants; else one of the others |
//! | `$(a ~ b ~ c)` | any of them |
//! | `? line` | now and then the line, and else nothing |
//! | `; ` | a new line |
//! | `NUM`, `INT` | mostly `nat`; else `int`, or for `NUM` also `real` |
//! | `MIN`, `MAX` | mostly `minimize` and `maximize`; else the other |
//! | `LE` | mostly `<=`; else another comparison |

use fastrand::Rng;

const FILES: [&str; 8] = [
    include_str!("families/subsets.txt"),
    include_str!("families/tours.txt"),
    include_str!("families/schedules.txt"),
    include_str!("families/graphs.txt"),
    include_str!("families/theories.txt"),
    include_str!("families/numbers.txt"),
    include_str!("families/wordings.txt"),
    include_str!("families/language.txt"),
];

const SHORTHANDS: [(&str, &str); 5] = [
    ("NUM", "@(nat ~ int ~ int ~ real)"),
    ("INT", "@(nat ~ int)"),
    ("MIN", "@(minimize ~ maximize)"),
    ("MAX", "@(maximize ~ minimize)"),
    ("LE", "@(<= ~ < ~ < ~ >= ~ == ~ !=)"),
];

/// The name and the template of each family.
pub fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    let families = FILES.into_iter().flat_map(|file| file.split("\n== ").skip(1));
    families.map(|family| family.split_once('\n').expect("a template under the name"))
}

pub fn mutate(template: &str, rng: &mut Rng) -> String {
    let rate = [0.03, 0.1, 0.2, 0.35][rng.usize(..4)];
    let mut text = String::new();
    for line in template.lines().map(str::trim) {
        if !line.starts_with('?') || rng.f64() < rate + 0.05 {
            text += &format!("{}\n", line.trim_start_matches("? "));
        }
    }
    let text = SHORTHANDS.iter().fold(text, |text, (short, long)| text.replace(short, long));
    choose(&text, rate, rng).replace("; ", "\n")
}

/// Makes the choices in a template, leaving the first form of a `@(...)` at the given rate.
pub fn choose(template: &str, rate: f64, rng: &mut Rng) -> String {
    let Some(start) = ["@(", "$("].iter().filter_map(|mark| template.find(mark)).min() else { return template.into() };
    let (mut forms, mut from, mut depth) = (Vec::new(), start + 2, 1);
    for (at, c) in template.char_indices().skip(start + 2) {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if (c == '~' && depth == 1) || depth == 0 {
            forms.push(template[from..at].trim_matches(' '));
            from = at + 1;
        }
        if depth == 0 {
            break;
        }
    }
    assert_eq!(depth, 0, "unbalanced brackets in {template}");
    let form = match &template[start..=start] {
        "$" => forms[rng.usize(..forms.len())],
        _ if rng.f64() < rate => forms[rng.usize(1..forms.len())],
        _ => forms[0],
    };
    format!("{}{}", &template[..start], choose(&format!("{form}{}", &template[from..]), rate, rng))
}
