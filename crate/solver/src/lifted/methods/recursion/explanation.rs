//! Each recursion in words and as a formula.

use crate::lifted::cells::{Atoms, Graph, Structure};
use crate::lifted::methods::incremental;
use crate::lifted::methods::method::Explanation;
use crate::logic::AxiomKind;

pub fn explanation(atoms: &Atoms, graph: &Graph) -> Explanation {
    match &atoms.structure {
        Structure::Plain => Explanation::new(
            match graph.has_counters() {
                true => {
                    "One element at a time is taken out and its pairs are summed over, which leaves the others fewer witnesses to find."
                }
                false => "The classes are merged into one histogram of the cells that pairs can tell apart.",
            },
            "Σ[h] multinomial(n; h) · w^h · F(h),  F(h + eᵢ) = Σ[h′] [cᵢ, h → h′] Π[j] rᵢⱼ^hⱼ · F(h′)",
            r"\sum_{h} \binom{n}{h} w^{h} F(h), \quad F(h + e_i) = \sum_{h'} \Big([c_i,\, h \to h'] \prod_j r_{ij}^{h_j}\Big) F(h')",
        ),
        Structure::Order(separations) => incremental::explanation(match separations.len() {
            1 => "The elements are added in order, keeping the histogram of their cells.",
            _ => {
                "The elements are added in order. The r shown is for two that are far apart; neighbours in the order have their own."
            }
        }),
        Structure::Axiom(axiom) => {
            let (text, tex) = recurrence(axiom.kind, !axiom.roots.is_empty());
            let (name, relation) = (axiom.name(), &atoms.part.predicate(axiom.relation).name);
            let task = match axiom.kind {
                None => format!("counts the components of {relation}"),
                Some(_) if axiom.roots.is_empty() => format!("imposes {name}({relation})"),
                Some(_) => format!("imposes {name}({relation}) and counts its components"),
            };
            let back = if axiom.is_symmetric() { "" } else { " one way and δ the other" };
            let caption = format!("A recurrence over histograms {task}. In r, ε marks an edge{back}.");
            Explanation::new(caption, text, tex)
        }
    }
}

fn recurrence(kind: Option<AxiomKind>, counts_components: bool) -> (&'static str, &'static str) {
    let Some(kind) = kind.filter(|&kind| kind != AxiomKind::Acyclic || !counts_components) else {
        return (
            "Σ[h] U(h),  U = exp(t · log Z),  Z = the weight of all graphs that are allowed",
            r"\sum_h U(h), \quad U = \exp(t \log Z), \quad Z = \text{the weight of all graphs that are allowed}",
        );
    };
    match kind {
        AxiomKind::Equivalence => (
            "Σ[h] U(h),  U(h) = Σ[g∋1] C(h−1, g−1) · B(g) · U(h − g) · r̄^(g×(h−g)),  B(g) = the weight of one block",
            r"\sum_h U(h), \quad U(h) = \sum_{g \ni 1} \binom{h-1}{g-1} B(g)\, U(h-g)\, \bar r^{\,g \times (h-g)}, \quad B(g) = \text{the weight of one block}",
        ),
        AxiomKind::Connected => (
            "Σ[h] C(h),  Z(h) = Σ[g∋1] C(h−1, g−1) · C(g) · Z(h − g) · r̄^(g×(h−g))",
            r"\sum_h C(h), \quad Z(h) = \sum_{g \ni 1} \binom{h-1}{g-1} C(g)\, Z(h-g)\, \bar r^{\,g \times (h-g)}",
        ),
        AxiomKind::Tree => (
            "Σ[h] multinomial(n; h) · w^h · τ(h),  τ(h) = the weight of the spanning trees",
            r"\sum_h \binom{n}{h} w^h\, \tau(h), \quad \tau(h) = \text{the weight of the spanning trees}",
        ),
        AxiomKind::Forest => (
            "Σ[h] F(h),  F(h) = Σ[g∋1] C(h−1, g−1) · τ(g) · F(h − g) · r̄^(g×(h−g))",
            r"\sum_h F(h), \quad F(h) = \sum_{g \ni 1} \binom{h-1}{g-1} \tau(g)\, F(h-g)\, \bar r^{\,g \times (h-g)}",
        ),
        AxiomKind::Acyclic => (
            "Σ[h] A(h),  A(h) = Σ[g≠0] (−1)^(|g|+1) · C(h, g) · N(g) · A(h − g) · r→^(g×(h−g))",
            r"\sum_h A(h), \quad A(h) = \sum_{g \ne 0} (-1)^{|g|+1} \binom{h}{g} N(g)\, A(h-g)\, \vec r^{\,g \times (h-g)}",
        ),
        AxiomKind::StronglyConnected => (
            "Σ[h] S(h),  S = −log U,  Σ[g] C(h, g) · U(g) · Z(h − g) · r→^(g×(h−g)) = [h = 0]",
            r"\sum_h S(h), \quad S = -\log U, \quad \sum_{g} \binom{h}{g} U(g)\, Z(h-g)\, \vec r^{\,g \times (h-g)} = [h = 0]",
        ),
    }
}
