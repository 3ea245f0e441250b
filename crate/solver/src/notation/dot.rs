//! A cell graph in the DOT language of Graphviz.

use itertools::{Itertools, chain};

use crate::report::{CellGraph, Role};

/// A label of several lines. Whatever is in them stays text.
fn label(lines: impl IntoIterator<Item = String>) -> String {
    let escaped = |line: String| line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", lines.into_iter().map(escaped).join("\\n"))
}

/// A clique is a cluster. Where r = 1 there is no edge, and where r = 0 a dashed one.
pub fn dot(graph: &CellGraph) -> String {
    let (kind, link) = if graph.ordered { ("digraph", "->") } else { ("graph", "--") };
    let mut lines = vec![
        format!("{kind} cells {{"),
        format!("  label={};", label([graph.title.clone()])),
        "  node [shape=box, style=\"rounded,filled\"];".into(),
    ];
    for (index, clique) in graph.cliques.iter().enumerate() {
        let colour = match clique.role {
            Role::I1 => "#cfe6f7",
            Role::I2 => "#fbe3bd",
            Role::Outer => "white",
        };
        let (size, is_cluster) = (clique.cells.len(), clique.cells.len() > 1);
        lines.extend(is_cluster.then(|| format!("  subgraph cluster{index} {{ label=\"clique of {size}\";")));
        for (id, cell) in clique.cells.iter().map(|&id| (id + 1, &graph.cells[id])) {
            let name = if cell.literals.is_empty() { "⊤".into() } else { cell.literals.join(" ∧ ") };
            let weights = format!("w = {}, s = {}", cell.w.text, cell.s.text);
            let text = label(chain!([name], cell.class.clone(), cell.counters.clone(), [weights]));
            lines.push(format!("  {id} [label={text}, fillcolor=\"{colour}\"];"));
        }
        lines.extend(is_cluster.then(|| "  }".into()));
    }
    for (i, row) in graph.r.iter().enumerate() {
        let is_drawn = |j: usize| i < j || graph.ordered && i != j;
        for (j, r) in row.iter().enumerate().filter(|&(j, r)| is_drawn(j) && r.text != "1") {
            let style = if r.text == "0" { ", style=dashed" } else { "" };
            lines.push(format!("  {} {link} {} [label={}{style}];", i + 1, j + 1, label([r.text.clone()])));
        }
    }
    lines.join("\n") + "\n}"
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_name_stays_text() {
        assert_eq!(super::label([r#""];\N&lt;"#.into(), "w".into()]), r#""\"];\\N&amp;lt;\nw""#);
    }
}
