//! Names as TeX writes them: `\mathit{Smokes}`, `\Delta` and `x_{1}`.

/// Commands that only choose a font.
const FONTS: [&str; 14] = [
    "mathit",
    "mathrm",
    "mathsf",
    "mathtt",
    "mathcal",
    "mathbf",
    "operatorname",
    "text",
    "textit",
    "textrm",
    "textsf",
    "texttt",
    "textbf",
    "mbox",
];

#[rustfmt::skip]
const GREEK: [(&str, char); 40] = [
    ("alpha", 'α'), ("beta", 'β'), ("gamma", 'γ'), ("delta", 'δ'), ("epsilon", 'ϵ'), ("varepsilon", 'ε'),
    ("zeta", 'ζ'), ("eta", 'η'), ("theta", 'θ'), ("vartheta", 'ϑ'), ("iota", 'ι'), ("kappa", 'κ'),
    ("lambda", 'λ'), ("mu", 'μ'), ("nu", 'ν'), ("xi", 'ξ'), ("pi", 'π'), ("varpi", 'ϖ'), ("rho", 'ρ'),
    ("varrho", 'ϱ'), ("sigma", 'σ'), ("varsigma", 'ς'), ("tau", 'τ'), ("upsilon", 'υ'), ("phi", 'ϕ'),
    ("varphi", 'φ'), ("chi", 'χ'), ("psi", 'ψ'), ("omega", 'ω'), ("Gamma", 'Γ'), ("Delta", 'Δ'),
    ("Theta", 'Θ'), ("Lambda", 'Λ'), ("Xi", 'Ξ'), ("Pi", 'Π'), ("Sigma", 'Σ'), ("Upsilon", 'Υ'),
    ("Phi", 'Φ'), ("Psi", 'Ψ'), ("Omega", 'Ω'),
];

/// The command that `text` starts with, without its backslash, and what follows it.
pub fn command(text: &str) -> Option<(&str, &str)> {
    let text = text.strip_prefix('\\')?;
    Some(text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len())))
}

pub fn greek(command: &str) -> Option<char> {
    GREEK.iter().find(|(name, _)| *name == command).map(|&(_, letter)| letter)
}

/// If `text` starts with words in a font, those words and what follows them.
pub fn in_font(text: &str) -> Option<(&str, &str)> {
    let rest = command(text).filter(|(name, _)| FONTS.contains(name))?.1.trim_start_matches(' ');
    let Some(braced) = rest.strip_prefix('{') else {
        return rest.split_at_checked(1).filter(|(letter, _)| letter.starts_with(char::is_alphabetic));
    };
    let end = braced.find(['{', '}', '\n', '\r'])?;
    Some((braced[..end].trim(), braced[end..].strip_prefix('}')?))
}

/// The name without its TeX, if it has any.
pub fn plain_name(name: &str) -> Option<String> {
    let plain = match (in_font(name), command(name)) {
        (Some((inside, rest)), _) => [inside, rest].concat(),
        (_, Some((command, rest))) if let Some(letter) = greek(command) => format!("{letter}{rest}"),
        (_, Some(("bmod", rest))) => format!("mod{rest}"),
        (_, Some(_)) => name.into(),
        _ if name.contains('{') && !name.starts_with('"') => name.into(),
        _ => return None,
    };
    Some(plain.replace(['\\', '{', '}'], ""))
}
