//! Connectives and quantifiers, over any kind of atom.

/// An index into [`Problem::variables`](super::Problem::variables). No quantifier rebinds a variable
/// that is already bound around it, so there is no shadowing to mind.
pub type VariableId = usize;

/// A formula with the relations `R`, the terms `T` and the quantifiers `Q`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Tree<R, T, Q> {
    Truth(bool),
    Atom(R, Vec<T>),
    Equal(T, T),
    Not(Box<Self>),
    And(Vec<Self>),
    Or(Vec<Self>),
    Implies(Box<Self>, Box<Self>),
    Iff(Box<Self>, Box<Self>),
    ExactlyOne(Vec<Self>),
    Quantified(Q, VariableId, Box<Self>),
}

impl<R, T, Q> std::ops::Not for Tree<R, T, Q> {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Truth(value) => Self::Truth(!value),
            Self::Not(inner) => *inner,
            other => Self::Not(Box::new(other)),
        }
    }
}

impl<R: Clone, T: Clone, Q: Clone> Tree<R, T, Q> {
    pub fn and(mut parts: Vec<Self>) -> Self {
        if parts.len() > 1 { Self::And(parts) } else { parts.pop().unwrap_or(Self::Truth(true)) }
    }

    pub fn or(mut parts: Vec<Self>) -> Self {
        if parts.len() > 1 { Self::Or(parts) } else { parts.pop().unwrap_or(Self::Truth(false)) }
    }

    pub fn implies(self, conclusion: Self) -> Self {
        Self::Implies(Box::new(self), Box::new(conclusion))
    }

    pub fn iff(self, other: Self) -> Self {
        Self::Iff(Box::new(self), Box::new(other))
    }

    /// This formula under the same quantifier for each variable, the first outermost.
    pub fn quantify(self, quantifier: Q, variables: &[VariableId]) -> Self {
        variables.iter().rfold(self, |body, &v| Self::Quantified(quantifier.clone(), v, Box::new(body)))
    }

    /// The immediate subformulas.
    pub fn children(&self) -> impl Iterator<Item = &Self> {
        let (first, rest): (Option<&Self>, &[Self]) = match self {
            Self::Truth(_) | Self::Atom(..) | Self::Equal(..) => (None, &[]),
            Self::Not(body) | Self::Quantified(_, _, body) => (Some(body), &[]),
            Self::Implies(left, right) | Self::Iff(left, right) => (Some(left), std::slice::from_ref(right)),
            Self::And(parts) | Self::Or(parts) | Self::ExactlyOne(parts) => (None, parts),
        };
        first.into_iter().chain(rest)
    }

    /// The same connective or quantifier over rewritten subformulas.
    pub fn map(&self, mut f: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Truth(_) | Self::Atom(..) | Self::Equal(..) => self.clone(),
            Self::Not(body) => !f(body),
            Self::And(parts) => Self::And(parts.iter().map(f).collect()),
            Self::Or(parts) => Self::Or(parts.iter().map(f).collect()),
            Self::ExactlyOne(parts) => Self::ExactlyOne(parts.iter().map(f).collect()),
            Self::Implies(left, right) => f(left).implies(f(right)),
            Self::Iff(left, right) => f(left).iff(f(right)),
            Self::Quantified(quantifier, v, body) => f(body).quantify(quantifier.clone(), &[*v]),
        }
    }

    /// [`map`](Self::map), for a rewriting that can fail.
    pub fn try_map<E>(&self, f: impl FnMut(&Self) -> Result<Self, E>) -> Result<Self, E> {
        let mut children = self.children().map(f).collect::<Result<Vec<_>, E>>()?.into_iter();
        Ok(self.map(|_| children.next().expect("one for each child")))
    }

    /// The most connectives and quantifiers that lie inside one another.
    pub fn height(&self) -> usize {
        self.children().map(|child| 1 + child.height()).max().unwrap_or(0)
    }

    /// Calls `f` on this formula and on everything in it, outermost first.
    pub fn visit<'a>(&'a self, f: &mut impl FnMut(&'a Self)) {
        f(self);
        self.children().for_each(|child| child.visit(f));
    }
}
