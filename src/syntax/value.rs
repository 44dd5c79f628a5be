//! Values and calls as a user gives them to `apf run`, which is how reports write them.

use chumsky::prelude::*;

use crate::limits::{MAX_DIGITS, MAX_SORT_DEPTH};
use crate::logic::Number;

#[derive(Clone, Debug)]
pub(crate) enum Literal {
    Number(Number),
    /// `true`, `_`, or an element such as `k0`.
    Word(String),
    /// `1…3`, with both ends included. One that is missing is no bound.
    Range(Option<Number>, Option<Number>),
    /// `[…]`, or a string.
    List(Vec<Item>),
    /// `{…}`.
    Table(Vec<Item>),
    /// `bag(…)`, `const(…)` or a call; or `all but {…}`, `bag {…}` or a domain's fields, each with a table.
    Applied(String, Vec<Item>, Option<Vec<Item>>),
}

/// `value`, `key: value` or `name = value`, and `× count`.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub(crate) key: Option<Literal>,
    pub(crate) value: Literal,
    pub(crate) count: Number,
}

type Error<'t> = extra::Err<Rich<'t, char>>;

/// One item, or what is wrong with the text.
pub(crate) fn parse(text: &str) -> Result<Item, String> {
    let depths = text.chars().scan(0, |depth: &mut usize, c| {
        *depth = (*depth + usize::from("([{".contains(c))).saturating_sub(usize::from(")]}".contains(c)));
        Some(*depth)
    });
    if depths.max().is_some_and(|depth| depth > MAX_SORT_DEPTH + 1) {
        return Err("the brackets are nested too deeply".to_owned());
    }
    item().parse(text).into_result().map_err(|errors| match errors.first().map(|error| error.span().start) {
        Some(start) if start < text.len() => {
            format!("expected a plain value at `{}`", text[start..].chars().take(20).collect::<String>())
        }
        _ => "it ends too soon".to_owned(),
    })
}

fn item<'t>() -> impl Parser<'t, &'t str, Item, Error<'t>> {
    let digits = text::digits(10).at_most(MAX_DIGITS);
    let unsigned =
        digits.then(just('.').then(digits).or_not()).to_slice().map(|it| Number::parse(it).unwrap_or_default());
    let ratio = unsigned.then(just('/').ignore_then(unsigned.filter(|it| !it.is_zero())).or_not());
    let signed = just('-').or_not().then(ratio).map(|(sign, (above, below))| {
        let size = &above / &below.unwrap_or(Number::ONE);
        if sign.is_some() { -&size } else { size }
    });
    let escape = just('\\').ignore_then(choice((just('n').to('\n'), just('t').to('\t'), one_of("\\'\""))));
    let character = |quote: char| escape.or(none_of([quote, '\\'])).map(|c: char| Number::from(i64::from(c as u32)));
    let number = signed.or(character('\'').delimited_by(just('\''), just('\''))).boxed();
    let single = |value| Item { key: None, value, count: Number::ONE };
    let letters = character('"').map(Literal::Number).map(single).repeated().collect();
    let string = letters.delimited_by(just('"'), just('"')).map(Literal::List);
    let is_letter = |c: &char| c.is_alphanumeric() || "_'′#.|".contains(*c);
    let word = any().filter(is_letter).repeated().at_least(1).to_slice().map(str::to_owned);
    let range = number.clone().or_not().then_ignore(just('…')).then(number.clone().or_not());
    recursive(|item| {
        let items = item.separated_by(just(',')).allow_trailing().collect::<Vec<Item>>().padded();
        let within = |open, close| items.clone().delimited_by(just(open), just(close));
        let table = just("but").padded().or_not().ignore_then(within('{', '}'));
        let applied = within('(', ')').padded().or_not().then(table.padded().or_not());
        let literal = choice((
            range.map(|(from, to)| Literal::Range(from, to)),
            number.clone().map(Literal::Number),
            string,
            within('[', ']').map(Literal::List),
            within('{', '}').map(Literal::Table),
            word.then(applied).map(|(name, applied)| match applied {
                (None, None) => Literal::Word(name),
                (items, cells) => Literal::Applied(name, items.unwrap_or_default(), cells),
            }),
        ));
        let (literal, count) = (literal.padded().boxed(), just('×').ignore_then(unsigned.padded()));
        literal.clone().then(one_of(":=").ignore_then(literal).or_not()).then(count.or_not()).map(
            |((first, second), count)| {
                let (key, value) = match second {
                    Some(value) => (Some(first), value),
                    None => (None, first),
                };
                Item { key, value, count: count.unwrap_or(Number::ONE) }
            },
        )
    })
}
