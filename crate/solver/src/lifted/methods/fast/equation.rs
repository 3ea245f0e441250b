//! The sum, typeset.

use itertools::Itertools;

use super::cliques::Node;
use super::layout::{Block, Layout};
use crate::lifted::cells::{Graph, WeightId};
use crate::lifted::typeset::{indexed, raised, weight};
use crate::lifted::weight::Weight;
use crate::report::Math;
use crate::tuning::WRITTEN_OUT_NODES;

pub fn equation(graph: &Graph, layout: &Layout) -> Math {
    if layout.nodes.len() <= WRITTEN_OUT_NODES {
        return written_out(graph, layout);
    }
    Math::new(
        "Σ[k] multinomial(n; k) · Π[i] wᵢ^kᵢ sᵢ^C(kᵢ,2) · Π[i<j] rᵢⱼ^(kᵢ kⱼ)",
        r"\sum_{k} \binom{n}{k} \prod_i w_i^{k_i}\, s_i^{\binom{k_i}{2}} \prod_{i<j} r_{ij}^{k_i k_j}",
    )
}

fn pairs(size: &Math) -> Math {
    Math::new(format!("C({},2)", size.text), format!("\\binom{{{}}}{{2}}", size.tex))
}

/// Equation (5), with this graph's weights in it. A size has the number of its node's first cell.
fn written_out(graph: &Graph, layout: &Layout) -> Math {
    let r = |id: WeightId| &graph.weights[id as usize];
    let power = |base: &Weight, exponent: Math| (!base.is_one()).then(|| raised(weight(base), exponent));
    let between = |a: usize, b: usize| r(layout.between(graph, a, b));
    let times = |left: &Math, right: &Math| left.clone().then(" ", " ").and(right.clone());
    let (mut factors, mut sized, mut merged) = (Vec::new(), Vec::new(), Vec::new());
    for (class, block) in layout.blocks.iter().enumerate() {
        let of_class =
            |letter| if layout.blocks.len() == 1 { Math::plain(letter) } else { indexed(letter, class) };
        let is_shared = block.has_tables();
        let size = |&node: &usize| {
            (node, if is_shared { indexed("k", layout.nodes[node].cell()) } else { of_class("n") })
        };
        let own = block.outer.iter().chain(block.i2.iter().flatten()).map(size).collect_vec();
        let rest = (!block.i1.is_empty()).then(|| of_class(if is_shared { "m" } else { "n" }));
        if is_shared {
            let sizes = || own.iter().map(|(_, size)| size.clone()).chain(rest.clone());
            let [total, list] = ["+", ","].map(|mark| Math::joined(sizes(), mark, mark));
            let n = of_class("n");
            let text = format!("Σ[{}={}] multinomial({}; {})", total.text, n.text, n.text, list.text);
            let tex = format!("\\sum_{{{}={}}} \\binom{{{}}}{{{}}}", total.tex, n.tex, n.tex, list.tex);
            factors.push(Math::new(text, tex));
        }
        sized.extend(own);
        merged.extend(rest.map(|size| (block, size)));
    }
    let mut definitions = Vec::new();
    for (index, (node, size)) in sized.iter().enumerate() {
        match &layout.nodes[*node] {
            &Node::Cell(cell) => {
                factors.extend(power(&graph.cells[cell].w, size.clone()));
                factors.extend(power(between(*node, *node), pairs(size)));
            }
            clique @ Node::Clique { members, r: inside } => {
                factors.push(indexed("J", clique.cell()).then("(", "(").and(size.clone()).then(")", ")"));
                definitions.push(clique_sum(graph, clique.cell(), members, r(*inside)));
            }
        }
        let with = |(other, k): &(usize, Math)| power(between(*other, *node), times(k, size));
        factors.extend(sized[..index].iter().filter_map(with));
    }
    for (index, (block, size)) in merged.iter().enumerate() {
        let term = |&node: &usize| {
            let w = &graph.cells[layout.nodes[node].cell()].w;
            let across = sized.iter().filter_map(|(other, k)| power(between(*other, node), k.clone()));
            let (own, across) = (weight(w), across.collect_vec());
            let is_sum = w.terms().len() > 1 || own.text.starts_with('−');
            let has_brackets = is_sum && across.len() + block.i1.len() > 1;
            let own = if has_brackets { Math::plain("(").and(own).then(")", ")") } else { own };
            let own = (!w.is_one() || across.is_empty()).then_some(own);
            (false, Math::joined(own.into_iter().chain(across), "·", "\\cdot "))
        };
        factors.extend(power(r(block.rho), pairs(size)));
        let with = |(other, m): &(&Block, Math)| power(between(other.i1[0], block.i1[0]), times(m, size));
        factors.extend(merged[..index].iter().filter_map(with));
        factors.push(raised(Math::sum(block.i1.iter().map(term)), size.clone()));
    }
    let empty = factors.is_empty().then(|| Math::plain(u8::from(!layout.nodes.is_empty())));
    let sum = Math::joined(factors.into_iter().chain(empty), " · ", " \\cdot ");
    Math::joined([sum].into_iter().chain(definitions), ",  ", ", \\quad ")
}

/// The definition of J: the weight of k elements within a clique.
fn clique_sum(graph: &Graph, first: usize, members: &[Node], r: &Weight) -> Math {
    let is_equal =
        |two: &[Node]| matches!(two[0], Node::Cell(_)) && Node::are_equal(&two[..1], &two[1..], graph);
    let [w, s] = match members.windows(2).all(is_equal) {
        true => [&graph.cells[first].w, &graph.weights[graph.between(first, first) as usize]]
            .map(|value| (!value.is_one()).then(|| weight(value))),
        false => [Math::new("wᵢ", "w_i"), Math::new("sᵢ", "s_i")].map(Some),
    };
    let (size, count) = (Math::new("jᵢ", "j_i"), members.len());
    let powers = [w.map(|w| raised(w, size.clone())), s.map(|s| raised(s, pairs(&size)))];
    let own = Math::joined(powers.into_iter().flatten(), " ", "\\,");
    let head = Math::new(
        format!("(k) = Σ[j₁+…+j{}=k] multinomial(k; j)", &indexed("", count - 1).text),
        format!("(k) = \\sum_{{j_1+\\cdots+j_{{{count}}}=k}} \\binom{{k}}{{j}}"),
    );
    let own = (!own.text.is_empty()).then(|| Math::new("Π[i] ", "\\prod_i ").and(own));
    let across = (!r.is_one())
        .then(|| Math::new("Π[i<l] ", "\\prod_{i<l} ").and(raised(weight(r), Math::new("jᵢ jₗ", "j_i j_l"))));
    Math::joined([indexed("J", first).and(head)].into_iter().chain(own).chain(across), " · ", " ")
}
