//! Models that are no step functions, and the elimination of quantifiers that confirms them.

use super::claims::{BEST_EFFORT, agree, problem};
use super::grammar::{Flavour, Generator};
use super::oracles::{Misses, planted_in};
use super::values::random_model;
use super::{Finding, Grammar};
use crate::ir::Query;
use crate::limits::Deadline;
use crate::logic::{Features, Op, TermId, Terms};
use crate::model::{Evaluator, Model};

/// Every quantifier of a `bounded` phrase ranges over these.
const RANGE: std::ops::RangeInclusive<i64> = -3..=4;

pub(super) const PIECES: Grammar = &[
    (
        "conjunct",
        "<property> | <ground> <order> <ground> | <property> | <property> | <property> | (<property>) || (<property>)",
    ),
    (
        "property",
        "forall $i. <test> | forall $i. <guard> -> <test> | forall $i. <guard> -> <array>[<index>] == <sum> \
        | forall $i, $j. $i < $j -> <array>[$i] <order> <array>[$j] | forall $i, $j. $i != $j -> <array>[$i] != <array>[$j] \
        | forall $i. <guard> -> exists $j. <array>[$j] <order> <sum> && $j <order> <index> \
        | forall $i, $j. g($i, $j) <order> <sum> + <small> * $j | <array> == (lambda $i. <piece>) \
        | forall $k: Key. links[$k] <equal> $k | forall $k: Key. links[links[$k]] <equal> <key>",
    ),
    ("test", "<sum> <order> <sum> | <array>[<index>] <order> <sum> | (<test> || <test>) | (<guard> -> <test>)"),
    ("guard", "$i <order> <ground> | 0 <= $i && $i < <name> | $i % <divisor> == 0 | $i != <ground>"),
    (
        "sum",
        "<index> | <array>[<index>] | <array>[<index>] + <small> | <array>[<array>[$i]] | <ground> | g($i, <index>)",
    ),
    ("index", "$i | $i + <small> | $i | <name> - $i | 2 * $i | $i / <divisor> | $i % <divisor>"),
    ("ground", "<name> | <small> | <array>[<name>] | <array>[<small>] | g(<name>, <small>)"),
    (
        "piece",
        "$i | <small> * $i + <small> | $i % <divisor> | $i / <divisor> | <small> | (if $i < <small> then <piece> else <piece>)",
    ),
    ("bounded", "forall $i. -3 <= $i <= 4 -> <inner> | exists $i. -3 <= $i <= 4 && <inner>"),
    (
        "inner",
        "<test> | (forall $j. -3 <= $j <= 4 -> <pair>) | (exists $j. -3 <= $j <= 4 && <pair>) \
        | (exists $j. -3 <= $j <= 4 && <pair>) | (<inner> <-> <test>)",
    ),
    (
        "pair",
        "<small> * $j <order> <sum> | <array>[$j] <order> <sum> | (<pair> && <pair>) | (<pair> || <pair>) \
        | (<small> * $j + $i) % <divisor> == 1 | <array>[$i + $j] <order> $j | g($j, $i) <order> <small>",
    ),
    ("key", "$k | k1"),
    ("array", "a | b"),
    ("name", "x | y"),
    ("divisor", "2 | 3 | (-2)"),
    ("small", "1 | 2 | 0 | (-1) | 3 | (-2)"),
    ("order", "<= | == | < | >= | > | !="),
    ("equal", "== | !="),
];

/// A claim of `conjuncts`, and a random model of its symbols in which the arrays and `g` are terms in their indices.
fn with_pieces(conjuncts: &[String], seed: u64) -> Option<(Query, Model)> {
    let mut generator = Generator::new(seed.wrapping_add(1 << 32), Flavour::Pieces);
    let mut piece = || generator.phrase("piece", 3).replace('$', "");
    let definitions = format!(
        "(forall i. a[i] == {}) && (forall i. b[i] == {}) && (forall i, j. g(i, j) == {} + j) && (forall k: Key. links[k] == k)",
        piece(),
        piece(),
        piece()
    );
    let mut query = problem(&[format!("({definitions}) <-> ({})", conjuncts.join(") && ("))]);
    let mut model = random_model(&query, &mut fastrand::Rng::with_seed(seed));
    let (terms, [definitions, claim]) = (&query.terms, query.terms.operands(query.formulas[0]));
    for definition in terms.subterms(&[definitions], |_| true).into_iter().filter(|&it| terms.op(it) == Op::Forall) {
        let (variables, equation) = terms.binder(definition);
        let [cell, body] = terms.operands(equation);
        let head = if terms.op(cell) == Op::Read { terms.args(cell)[0] } else { cell };
        let Op::Apply(symbol) = terms.op(head) else { panic!("a definition has a symbol on its left") };
        model.define(symbol, Evaluator::new(terms, &model, &Deadline::never()).meaning(variables, body)?);
    }
    query.formulas = vec![claim];
    Some((query, model))
}

pub(super) fn planted(conjuncts: &[String], seed: u64) -> Finding {
    let (query, model) = with_pieces(conjuncts, seed)?;
    planted_in(query, &model, BEST_EFFORT, Misses::Negated)
}

/// On a short range, a quantifier that is eliminated must mean what its instances mean.
pub(super) fn eliminated(_: &[String], seed: u64) -> Finding {
    let text = Generator::new(seed, Flavour::Pieces).phrase("bounded", 0).replace('$', "");
    let (mut query, model) = with_pieces(std::slice::from_ref(&text), seed)?;
    let (formula, never) = (query.formulas[0], Deadline::never());
    let instances = spelled_out(&mut query.terms, formula);
    let (terms, mut evaluator) = (&query.terms, Evaluator::new(&query.terms, &model, &never));
    let ((variables, body), is_existential) = (terms.binder(formula), terms.op(formula) == Op::Exists);
    let witness = evaluator.solve(variables, body, is_existential)?;
    let expected = evaluator.truth(instances)?;
    if let Some(witness) = &witness {
        variables.iter().zip(witness).for_each(|(&variable, value)| evaluator.bind(variable, value.clone()));
        if evaluator.truth(body)? != is_existential {
            return Some(Err(format!("{witness:?} is no witness of {text}")));
        }
    }
    Some(agree(Ok(witness.is_some() == is_existential), Ok(expected), &format!("the instances of {text}")))
}

fn spelled_out(terms: &mut Terms, formula: TermId) -> TermId {
    let expand = |terms: &mut Terms, term: TermId| {
        let op @ (Op::Forall | Op::Exists) = terms.op(term) else { return term };
        let (variables, body) = terms.binder(term);
        let variable = [variables[0]];
        let points: Vec<TermId> = RANGE.map(|point| terms.integer(point)).collect();
        let cases: Vec<TermId> = points.iter().map(|&point| terms.substitute(body, &variable, &[point])).collect();
        if op == Op::Forall { terms.and(&cases) } else { terms.or(&cases) }
    };
    terms.map_up(formula, |terms, term| terms.has(term, Features::QUANTIFIER), expand)
}
