//! Random procedures, checked and then run by an interpreter that shares nothing with `program`.
//!
//! A run stops at the first check that it breaks, and the checker must have refused that very obligation. Each clause
//! and each statement has a line of its own, by which the two are compared.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::setting;
use crate::Options;

const NAMES: [&str; 3] = ["x", "y", "z"];

enum Number {
    Constant(i64),
    Variable(usize),
    Length,
    Plus(Box<Number>, i64),
    Read(Box<Number>),
}

enum Condition {
    AtMost(Number, Number),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
}

enum Statement {
    Assign([usize; 2], [Number; 2]),
    Write(Number, Number),
    Assert(Condition),
    If(Condition, Block, Block),
    /// The invariant and the rank are on the next two lines.
    While {
        condition: Condition,
        invariant: Condition,
        rank: Number,
        body: Block,
    },
    Break,
    Return,
}

/// Each statement with its line.
type Block = Vec<(usize, Statement)>;

/// Writes the text while it makes the tree.
struct Generator {
    rng: Rng,
    text: String,
}

impl Generator {
    fn say(&mut self, text: &str) {
        self.text += text;
    }

    /// Only what is run has `reads`, since a formula may read out of bounds.
    fn number(&mut self, reads: bool) -> Number {
        let (small, variable) = (self.rng.i64(-1..=2), self.rng.usize(..NAMES.len()));
        let (text, number) = match self.rng.u8(..if reads { 7 } else { 6 }) {
            0 => (small.to_string(), Number::Constant(small)),
            1 => ("|a|".to_owned(), Number::Length),
            2 => (format!("{} + {small}", NAMES[variable]), Number::Plus(Number::Variable(variable).into(), small)),
            6 => (format!("a[{}]", NAMES[variable]), Number::Read(Number::Variable(variable).into())),
            _ => (NAMES[variable].to_owned(), Number::Variable(variable)),
        };
        self.say(&text);
        number
    }

    fn pair<T>(&mut self, [open, between, close]: [&str; 3], part: impl Fn(&mut Self) -> T) -> [T; 2] {
        self.say(open);
        let first = part(self);
        self.say(between);
        let second = part(self);
        self.say(close);
        [first, second]
    }

    fn condition(&mut self, reads: bool) -> Condition {
        match self.rng.u8(..7) {
            0 => Condition::And(self.pair(["(", " && ", ")"], |this| this.condition(reads)).into()),
            1 => Condition::Or(self.pair(["(", " || ", ")"], |this| this.condition(reads)).into()),
            _ => {
                let [left, right] = self.pair(["", " <= ", ""], |this| this.number(reads));
                Condition::AtMost(left, right)
            }
        }
    }

    fn after(&mut self, keyword: &str, reads: bool) -> Condition {
        self.say(keyword);
        self.condition(reads)
    }

    fn block(&mut self, depth: usize, in_loop: bool) -> Block {
        self.say(" {\n");
        let block = (0..self.rng.usize(1..=depth + 1))
            .map(|_| (self.text.lines().count() + 1, self.statement(depth, in_loop)))
            .collect();
        self.say("}\n");
        block
    }

    fn statement(&mut self, depth: usize, in_loop: bool) -> Statement {
        let simple = match self.rng.u8(..if depth == 0 { 7 } else { 13 }) {
            0 => {
                let [index, value] = self.pair(["a[", "] := ", ""], |this| this.number(true));
                Statement::Write(index, value)
            }
            1 | 2 => Statement::Assert(self.after("assert ", false)),
            3 => {
                let breaks = in_loop && self.rng.bool();
                self.say(if breaks { "break" } else { "return" });
                if breaks { Statement::Break } else { Statement::Return }
            }
            4..7 => {
                let first = self.rng.usize(..NAMES.len());
                let targets = [first, (first + 1) % NAMES.len()];
                let start = format!("{}, {} := ", NAMES[first], NAMES[targets[1]]);
                Statement::Assign(targets, self.pair([&start, ", ", ""], |this| this.number(true)))
            }
            7..11 => {
                let (condition, then) = (self.after("if ", true), self.block(depth - 1, in_loop));
                self.say("else");
                return Statement::If(condition, then, self.block(depth - 1, in_loop));
            }
            _ => {
                let (condition, invariant) = (self.after("while ", true), self.after("\ninvariant ", false));
                self.say("\ndecreases ");
                return Statement::While {
                    condition,
                    invariant,
                    rank: self.number(false),
                    body: self.block(depth - 1, true),
                };
            }
        };
        self.say(";\n");
        simple
    }
}

enum Exit {
    Break,
    Return,
    /// The line and the kind of the check.
    Broke(usize, &'static str),
}

struct Machine {
    variables: [i64; 3],
    cells: Vec<i64>,
}

impl Machine {
    fn index(&self, index: &Number, line: usize) -> Result<usize, Exit> {
        let index = usize::try_from(self.number(index, line)?).ok();
        index.filter(|&index| index < self.cells.len()).ok_or(Exit::Broke(line, "bounds"))
    }

    fn number(&self, number: &Number, line: usize) -> Result<i64, Exit> {
        Ok(match number {
            Number::Constant(value) => *value,
            Number::Variable(place) => self.variables[*place],
            Number::Length => self.cells.len() as i64,
            Number::Plus(number, offset) => self.number(number, line)? + offset,
            Number::Read(index) => self.cells[self.index(index, line)?],
        })
    }

    fn holds(&self, condition: &Condition, line: usize) -> Result<bool, Exit> {
        Ok(match condition {
            Condition::AtMost(left, right) => self.number(left, line)? <= self.number(right, line)?,
            Condition::And(both) => self.holds(&both[0], line)? && self.holds(&both[1], line)?,
            Condition::Or(either) => self.holds(&either[0], line)? || self.holds(&either[1], line)?,
        })
    }

    fn check(&self, condition: &Condition, line: usize, kind: &'static str) -> Result<(), Exit> {
        if self.holds(condition, line)? { Ok(()) } else { Err(Exit::Broke(line, kind)) }
    }

    fn run(&mut self, block: &Block) -> Result<(), Exit> {
        block.iter().try_for_each(|(line, statement)| self.step(statement, *line))
    }

    fn step(&mut self, statement: &Statement, line: usize) -> Result<(), Exit> {
        match statement {
            Statement::Assign([first, second], values) => {
                (self.variables[*first], self.variables[*second]) =
                    (self.number(&values[0], line)?, self.number(&values[1], line)?);
            }
            Statement::Write(index, value) => {
                let index = self.index(index, line)?;
                self.cells[index] = self.number(value, line)?;
            }
            Statement::Assert(condition) => self.check(condition, line, "assertion")?,
            Statement::If(condition, then, otherwise) => {
                self.run(if self.holds(condition, line)? { then } else { otherwise })?
            }
            Statement::While { condition, invariant, rank, body } => {
                self.check(invariant, line + 1, "invariant-entry")?;
                while self.holds(condition, line)? {
                    let before = self.number(rank, line)?;
                    match self.run(body) {
                        Err(Exit::Break) => break,
                        other => other?,
                    }
                    self.check(invariant, line + 1, "invariant-step")?;
                    if before < 0 || self.number(rank, line)? >= before {
                        return Err(Exit::Broke(line + 2, "termination"));
                    }
                }
            }
            Statement::Break => return Err(Exit::Break),
            Statement::Return => return Err(Exit::Return),
        }
        Ok(())
    }
}

#[test]
fn no_run_breaks_an_obligation_that_was_proved() {
    let (first, count) = (setting("APF_SEED").unwrap_or(0), setting("APF_TRIALS").unwrap_or(400));
    let (mut verified, mut kinds) = (0, BTreeSet::new());
    for seed in first..first + count {
        let text = "procedure trial() returns (x, y, z: int, a: int[])\n".to_owned();
        let mut generator = Generator { rng: Rng::with_seed(seed), text };
        let (ensures, body) = (generator.after("ensures ", false), generator.block(2, false));
        let Generator { mut rng, text } = generator;
        let report = crate::check(&text, &Options::default());
        assert!(report.diagnostics.iter().all(|each| each.code == "vacuous"), "{:?} in\n{text}", report.diagnostics);
        verified += u64::from(report.holds());
        for _ in 0..200 {
            let cells = (0..rng.usize(..4)).map(|_| rng.i64(-1..=3)).collect();
            let mut machine = Machine { variables: [(); 3].map(|()| rng.i64(-2..=3)), cells };
            let end = match machine.run(&body) {
                Ok(()) | Err(Exit::Return) => machine.check(&ensures, 2, "postcondition"),
                broken => broken,
            };
            let Err(Exit::Broke(line, kind)) = end else { continue };
            let is_refused =
                |result: &crate::Outcome| (result.position.line, result.kind) == (line, kind) && !result.holds();
            assert!(
                report.results.iter().any(is_refused),
                "seed {seed}: a run breaks the {kind} on line {line} of\n{text}"
            );
            kinds.insert(kind);
        }
    }
    assert!(count < 400 || verified > 0 && kinds.len() == 6, "{verified} were verified, and runs broke only {kinds:?}");
}
