//! A document for pdflatex, with only the packages of a basic installation.
//!
//! The output is ASCII. A formula is set in math mode a character at a time, so no name can be a command, and a
//! character that TeX's own fonts lack is shown as its code point.

use super::{Block, Item, Text};

pub(super) const PREAMBLE: &str = r"\documentclass{article}
\usepackage[margin=2.5cm]{geometry}
\usepackage{longtable}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
% A line of a list: its depth, its mark and its text.
\newcommand{\entry}[3]{{\parskip=0pt\leftskip=#1em\hangindent=4em\makebox[2em]{#2}#3\par}}
\begin{document}
\raggedright

";

const SIGNS: [(char, &str); 35] = [
    ('∀', r"\forall "),
    ('∃', r"\exists "),
    ('∧', r"\land "),
    ('∨', r"\lor "),
    ('¬', r"\lnot "),
    ('→', r"\rightarrow "),
    ('↔', r"\leftrightarrow "),
    ('≤', r"\leq "),
    ('≥', r"\geq "),
    ('≠', r"\neq "),
    ('∈', r"\in "),
    ('⊤', r"\top "),
    ('⊥', r"\bot "),
    ('⟨', r"\langle "),
    ('⟩', r"\rangle "),
    ('◁', r"\triangleleft "),
    ('★', r"\star "),
    ('…', r"\ldots "),
    ('×', r"\times "),
    ('·', r"{\cdot}"),
    ('ℓ', r"\ell "),
    ('′', "{}'"),
    ('\'', "{}'"),
    ('_', r"\_"),
    ('{', r"\{"),
    ('}', r"\}"),
    ('#', r"\#"),
    ('%', r"\mathbin{\%}"),
    ('&', r"\&"),
    ('$', r"\mathchar36 "),
    ('\\', r"\backslash "),
    ('^', r"\hat{\ }"),
    ('~', r"{\sim}"),
    ('`', r"\grave{\ }"),
    (',', r",\allowbreak "),
];

/// From α to ω.
const GREEK: &str = "\\alpha \\beta \\gamma \\delta \\epsilon \\zeta \\eta \\theta \\iota \\kappa \\lambda \\mu \\nu \\xi o \
    \\pi \\rho \\varsigma \\sigma \\tau \\upsilon \\phi \\chi \\psi \\omega";

/// Each accent, the letters that have it, and those letters without it.
const ACCENTS: [(&str, &str, &str); 5] = [
    ("ddot", "äëïöüÄÖÜ", "aeiouAOU"),
    ("acute", "áéíóúÉ", "aeiouE"),
    ("grave", "àèìòù", "aeiou"),
    ("hat", "âêîôû", "aeiou"),
    ("tilde", "ãñõ", "ano"),
];

pub(super) fn block(block: &Block) -> String {
    match block {
        Block::Title(text) => format!("\\section*{{{}}}\n", inline(text)),
        Block::Heading(text) => format!("\\subsection*{{{}}}\n", inline(text)),
        Block::Paragraph(text) => format!("{}\n", inline(text)),
        Block::List(items) => format!("\\smallskip\n{}", items.iter().map(item).collect::<String>()),
        Block::Table(rows) => {
            // The empty group keeps a cell that starts with `[` from being an argument of the `\\` before it.
            let row =
                |row: &Vec<Text>| format!("{{}}{} \\\\\n", row.iter().map(inline).collect::<Vec<_>>().join(" & "));
            let (columns, body) = ("l".repeat(rows[0].len()), rows[1..].iter().map(row).collect::<String>());
            format!("\\begin{{longtable}}{{{columns}}}\n{}\\hline\n{body}\\end{{longtable}}\n", row(&rows[0]))
        }
    }
}

fn item(Item { is_marked, depth, label, text }: &Item) -> String {
    let label = if label.is_empty() { String::new() } else { inline(label) + r":\quad " };
    format!("\\entry{{{depth}}}{{{}}}{{{label}{}}}\n", if *is_marked { r"$\star$" } else { "" }, inline(text))
}

fn inline(text: &Text) -> String {
    text.write(prose, |formula| format!(r"\({}\)", math(formula)))
}

fn prose(words: &str) -> String {
    let character = |c: char| if c.is_ascii() { c.to_string() } else { format!(r"\({}\)", sign(c)) };
    words.chars().map(character).collect::<String>().replace("--", "-{}-")
}

fn math(formula: &str) -> String {
    let characters: Vec<char> = formula.chars().collect();
    let is_word = |c: &char| c.is_ascii_alphanumeric();
    let is_operator = |c: &char| "∧∨→↔=≠<≤>≥∈+-*%◁×,:".contains(*c);
    let (mut math, mut place) = (String::new(), 0usize);
    for run in characters.chunk_by(|left, right| is_word(left) && is_word(right)) {
        let word = || run.iter().collect::<String>();
        match run {
            // Math mode spaces its operators itself.
            [' '] if characters[place.saturating_sub(1)..].iter().take(3).any(is_operator) => math.push(' '),
            [' '] => math += r"\ ",
            &[c] => math += &sign(c),
            [first, ..] if first.is_ascii_digit() => math += &word(),
            _ => math += &format!(r"\mathit{{{}}}", word()),
        }
        place += run.len();
    }
    math
}

fn sign(c: char) -> String {
    let accented = |&(accent, with, without): &(&str, &str, &str)| {
        let (_, letter) = with.chars().zip(without.chars()).find(|pair| pair.0 == c)?;
        Some(format!(r"\{accent}{{{letter}}}"))
    };
    match (c, SIGNS.iter().find(|sign| sign.0 == c)) {
        (_, Some(sign)) => sign.1.to_owned(),
        ('₀'..='₉', _) => format!("{{}}_{}", c as u32 - '₀' as u32),
        ('α'..='ω', _) => format!("{} ", GREEK.split(' ').nth(c as usize - 'α' as usize).unwrap_or_default()),
        ('ß', _) => r"\mbox{\itshape\ss}".to_owned(),
        _ if c.is_ascii_graphic() && c != '"' => c.to_string(),
        _ => ACCENTS.iter().find_map(accented).unwrap_or_else(|| format!(r"\mbox{{\ttfamily<U+{:04X}>}}", c as u32)),
    }
}

#[cfg(test)]
mod tests {
    use super::math;

    #[test]
    fn a_name_is_never_a_command() {
        assert_eq!(math("my_a'[ℓ] ≠ i₁"), r"\mathit{my}\_a{}'[\ell ] \neq  i{}_1");
        assert_eq!(math(r"\input{x}%$"), r"\backslash \mathit{input}\{x\}\mathbin{\%}\mathchar36 ");
        assert_eq!(math("λω é 数"), r"\lambda \omega \ \acute{e}\ \mbox{\ttfamily<U+6570>}");
    }
}
