//! Results as text for people.

use liftlab::report::*;

fn lines(lines: impl IntoIterator<Item = String>) -> String {
    lines.into_iter().collect::<Vec<_>>().join("\n")
}

pub fn count(count: &Count) -> String {
    count.count.as_ref().unwrap_or(&count.decimal).clone()
}

/// A line of an OEIS b-file.
pub fn term(term: &Term) -> String {
    format!("{} {}", term.n, term.count.as_ref().unwrap_or(&term.decimal))
}

/// Such as `3: 1 3 3 1`.
pub fn row(row: &Row) -> String {
    let values = row.entries.iter().map(|entry| entry.count.as_ref().unwrap_or(&entry.decimal));
    values.fold(format!("{}:", row.n), |line, value| line + " " + value)
}

pub fn probabilities(answers: &Probabilities) -> String {
    let width = answers.decimals.keys().map(|query| query.chars().count()).max().unwrap_or(0).min(60);
    lines(answers.decimals.iter().map(|(query, decimal)| {
        let value: f64 = decimal.parse().unwrap_or(0.0);
        let is_plain = value.abs() >= 1e-4 || decimal.starts_with('0');
        format!("{query:width$}  {}", if is_plain { value.to_string() } else { decimal.clone() })
    }))
}

/// Such as `[1.0e3, 2.0e3]  confidence 0.95, 3 oracle calls; lower: particles; upper: entropy on 4 elements (certain)`.
pub fn bounds(bounds: &Bounds) -> String {
    let Bounds { lower, upper, calls, confidence, sources, .. } = bounds;
    let calls = format!("{calls} oracle call{}", if *calls == 1 { "" } else { "s" });
    if bounds.exact {
        return format!("[{lower}, {upper}]  exact, {calls}");
    }
    let source = |Source { description, guarantee, .. }: &Source| {
        format!("{description}{}", if *guarantee == Guarantee::Certain { " (certain)" } else { "" })
    };
    let estimate = bounds.estimate.as_ref().zip(bounds.standard_error.as_ref()).map(|(estimate, error)| {
        let doubt = if error == "0e0" {
            String::new()
        } else {
            format!(" ± {} (no guarantee)", shortened(error, 2))
        };
        format!("; estimate {}{doubt}", shortened(estimate, 5))
    });
    let (confidence, estimate) = ((confidence * 1e9).round() / 1e9, estimate.unwrap_or_default());
    let [below, above] = [&sources.lower, &sources.upper].map(source);
    format!("[{lower}, {upper}]  confidence {confidence}, {calls}; lower: {below}; upper: {above}{estimate}")
}

/// Decimal text, rounded to so many digits.
fn shortened(decimal: &str, digits: usize) -> String {
    let parts = decimal.split_once('e').and_then(|(mantissa, exponent)| {
        let rounded = format!("{:.*e}", digits - 1, mantissa.parse::<f64>().ok()?);
        let (mantissa, carry) = rounded.split_once('e')?;
        Some(format!("{mantissa}e{}", exponent.parse::<i128>().ok()? + carry.parse::<i128>().ok()?))
    });
    parts.unwrap_or_else(|| decimal.to_owned())
}

/// As evidence, so that it can be pasted back.
pub fn sample(sample: &Sample) -> String {
    lines(sample.atoms.iter().map(GroundAtom::to_string))
}

/// Such as `{P(V0), P(V1)}  weight 4  size 3`. A weight of 1 is left out.
pub fn model(Model { atoms, weight, size, .. }: &Model) -> String {
    let atoms: Vec<_> = atoms.iter().map(GroundAtom::to_string).collect();
    let weight = (weight != "1").then(|| format!("  weight {weight}"));
    let size = size.as_ref().map(|size| format!("  size {size}"));
    format!("{{{}}}{}{}", atoms.join(", "), weight.unwrap_or_default(), size.unwrap_or_default())
}

pub fn dot(graphs: &CellGraphs) -> String {
    lines(graphs.graphs.iter().map(|graph| graph.dot.clone()))
}

pub fn cell_graphs(graphs: &CellGraphs) -> String {
    let omitted = (graphs.omitted > 0).then(|| format!("… and {} more graphs", graphs.omitted));
    graphs.graphs.iter().map(cell_graph).chain(omitted).collect::<Vec<_>>().join("\n\n")
}

fn cell_graph(graph: &CellGraph) -> String {
    let mut out: Vec<_> = (!graph.title.is_empty()).then(|| graph.title.clone()).into_iter().collect();
    out.push("cells".into());
    for (index, cell) in graph.cells.iter().enumerate() {
        let conjunction =
            |literals: &Vec<String>| if literals.is_empty() { "⊤".into() } else { literals.join(" ∧ ") };
        let literals: Vec<_> = std::iter::once(&cell.literals).chain(&cell.twins).map(conjunction).collect();
        out.push(format!("  {}: {}", index + 1, literals.join("  or  ")));
        let weights = [format!("w = {}", cell.w.text), format!("s = {}", cell.s.text)];
        let facts: Vec<_> = weights.iter().chain(&cell.counters).chain(&cell.class).cloned().collect();
        out.push(format!("     {}", facts.join(", ")));
    }
    out.push(if graph.ordered { "r, with the row's element first in the order" } else { "r" }.into());
    let width = graph.r.iter().flatten().map(|r| r.text.chars().count()).max().unwrap_or(0);
    out.extend(graph.r.iter().map(|row| row.iter().map(|r| format!("  {:>width$}", r.text)).collect()));
    for (role, name) in [(Role::I1, "I1"), (Role::I2, "I2"), (Role::Outer, "enumerated")] {
        let cliques: Vec<_> = graph.cliques.iter().filter(|clique| clique.role == role).map(clique).collect();
        out.extend((!cliques.is_empty()).then(|| format!("{name}: {}", cliques.join(", "))));
    }
    out.extend([graph.method.clone(), graph.sum.text.clone()]);
    lines(out)
}

fn clique(clique: &Clique) -> String {
    let cells: Vec<_> = clique.cells.iter().map(|cell| (cell + 1).to_string()).collect();
    if cells.len() == 1 { cells.concat() } else { format!("clique {{{}}}", cells.join(", ")) }
}

pub fn duration(seconds: f64) -> String {
    let units = [(86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    match units.into_iter().find(|(unit, _)| seconds >= 2.0 * unit) {
        _ if seconds > 3e7 => "more than a year".into(),
        Some((unit, name)) => format!("about {:.0} {name}", seconds / unit),
        None => format!("about {seconds:.0} seconds"),
    }
}
