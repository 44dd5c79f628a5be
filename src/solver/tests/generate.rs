//! Random ground terms over a few symbols, so that they have much in common.

use fastrand::Rng;

use crate::logic::{Op, Role, Sort, Symbol, TermId, Terms};

pub(super) struct Generator {
    pub(super) terms: Terms,
    pub(super) rng: Rng,
    sorts: Vec<Sort>,
    symbols: Vec<Symbol>,
}

impl Generator {
    /// The seed also chooses the sorts, arrays of arrays and arrays as indices among them.
    pub(super) fn new(seed: u64) -> Self {
        let (mut terms, mut rng) = (Terms::default(), Rng::with_seed(seed));
        let mut sorts = vec![Sort::INT, Sort::BOOL];
        sorts.extend([Sort::INT, Sort::REAL, terms.declare_sort("U", true)].into_iter().filter(|_| rng.bool()));
        for _ in 0..rng.usize(..3) {
            let [index, element] = [(); 2].map(|()| sorts[rng.usize(..sorts.len())]);
            sorts.push(terms.array_sort(index, element));
        }
        let mut symbols = Vec::new();
        for &sort in &sorts {
            for arity in [0, 0, 0, rng.usize(..3)] {
                let parameters: Vec<_> = (0..arity).map(|_| sorts[rng.usize(..sorts.len())]).collect();
                symbols.push(terms.declare("f", &parameters, sort, Role::User));
            }
        }
        Self { terms, rng, sorts, symbols }
    }

    pub(super) fn term(&mut self, sort: Sort, depth: u32) -> TermId {
        if depth == 0 || self.rng.u8(..8) == 0 {
            return self.leaf(sort);
        }
        let shapes = self.shapes(sort);
        let (op, operands) = &shapes[self.rng.usize(..shapes.len())];
        let mut args: Vec<_> = operands.iter().map(|&operand| self.term(operand, depth - 1)).collect();
        if matches!(op, Op::Multiply | Op::Divide | Op::Quotient | Op::Modulo) {
            args.push(self.terms.numeral(self.rng.i64(-3..5).into(), sort));
        }
        self.terms.make(*op, &args)
    }

    fn leaf(&mut self, sort: Sort) -> TermId {
        if sort.is_numeric() && self.rng.u8(..3) == 0 {
            return self.terms.numeral(self.rng.i64(-1..3).into(), sort);
        }
        let fits = |symbol: &&Symbol| {
            let declaration = self.terms.declaration(**symbol);
            declaration.sort == sort && declaration.parameters.is_empty()
        };
        let constants: Vec<_> = self.symbols.iter().filter(fits).collect();
        self.terms.make(Op::Apply(*constants[self.rng.usize(..constants.len())]), &[])
    }

    /// Operators that give `sort`, with the sorts of their operands.
    fn shapes(&self, sort: Sort) -> Vec<(Op, Vec<Sort>)> {
        let mut shapes = vec![(Op::Ite, vec![Sort::BOOL, sort, sort])];
        let mut offer = |ops: &[Op], operands: &[Sort]| shapes.extend(ops.iter().map(|&op| (op, operands.to_vec())));
        for &symbol in self.symbols.iter().filter(|&&symbol| self.terms.declaration(symbol).sort == sort) {
            if let parameters @ [_, ..] = &self.terms.declaration(symbol).parameters[..] {
                offer(&[Op::Apply(symbol); 2], parameters);
            }
        }
        for &other in &self.sorts {
            match self.terms.cell_sorts(other) {
                Some((index, element)) if element == sort => offer(&[Op::Read; 4], &[other, index]),
                Some((index, element)) if other == sort => offer(&[Op::Write; 4], &[other, index, element]),
                _ => {}
            }
            match (sort, other) {
                (Sort::BOOL, Sort::INT | Sort::REAL) => {
                    offer(&[Op::Less, Op::LessEq, Op::Greater, Op::GreaterEq, Op::Equal, Op::Equal], &[other; 2]);
                    offer(&[Op::Distinct], &[other; 3]);
                }
                (Sort::BOOL, _) => offer(&[Op::Equal, Op::Equal, Op::Equal, Op::Distinct], &[other; 2]),
                (Sort::INT, Sort::REAL) => offer(&[Op::Floor], &[other]),
                (Sort::REAL, Sort::INT) => offer(&[Op::ToReal], &[other]),
                _ => {}
            }
        }
        if sort.is_numeric() {
            offer(&[Op::Add, Op::Subtract], &[sort; 2]);
            offer(&[Op::Negate, Op::Multiply], &[sort]);
            offer(if sort == Sort::INT { &[Op::Quotient, Op::Modulo] } else { &[Op::Divide] }, &[sort]);
        } else if sort == Sort::BOOL {
            offer(&[Op::And, Op::Or, Op::Implies], &[sort; 2]);
            offer(&[Op::Not], &[sort]);
        }
        shapes
    }
}
