//! E-matching (de Moura and Bjørner, "Efficient E-matching for SMT solvers"), modulo the candidate model.
//!
//! The [`triggers`] of a property are matched against the ground terms that the candidate rests on, and two terms count
//! as equal if the candidate gives them one value. That includes the solver's congruences and its arithmetic, so
//! `a[2 * i]` matches `a[42]`. A match that the candidate already satisfies on those terms is dropped.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::WORK_PER_PROPERTY;
use super::generations::Generations;
use super::triggers::is_application;
use crate::decide::{Engine, Instance};
use crate::fragment::{Property, floor};
use crate::limits::{Deadline, deep};
use crate::logic::{Args, Linear, Number, Op, Sort, TermId, Terms};
use crate::model::{Evaluator, Model, Value};

/// How many instances one property gets in one round.
const MAX_INSTANCES: usize = 8;

/// How many generations count as early in [`Matcher::is_satisfied`].
const EARLY_GENERATIONS: u32 = 2;

/// What a variable has been matched with. `variable * scale + rest` is `term`, where `solved` has the scale and the rest.
#[derive(Clone)]
struct Binding {
    variable: TermId,
    term: TermId,
    solved: Option<(Number, Linear)>,
}

struct Match {
    property: usize,
    /// In the order of the variables.
    bindings: Vec<Binding>,
    /// The latest among the terms that were matched.
    generation: u32,
}

/// The instances that matching finds against `model`, each with the generation that it comes from.
pub(super) fn instances(
    engine: &Engine,
    terms: &mut Terms,
    triggers: &[Vec<Args>],
    generations: &Generations,
    model: &Model,
    deadline: &Deadline,
) -> Vec<(Instance, u32)> {
    let properties = &engine.problem.properties.list;
    let mut matcher =
        Matcher::new(engine, terms, generations, Evaluator::new(terms, model, deadline).without_quantifiers());
    for (place, property) in properties.iter().enumerate() {
        matcher.evaluator.allow(WORK_PER_PROPERTY);
        if matcher.evaluator.truth(property.switch) == Some(true) {
            (matcher.property, matcher.room) = (place, MAX_INSTANCES);
            for trigger in &triggers[place] {
                matcher.extend(&mut Vec::new(), &mut trigger.iter().map(|&pattern| (pattern, None)).collect(), 0);
            }
        }
    }
    let mut matches = matcher.matches;
    let earliest = matches.iter().map(|it| it.generation).min().unwrap_or(0);
    matches.retain(|it| it.generation == earliest);
    let instance = |Match { property, bindings, generation }: Match| {
        (Instance { property, indices: bindings.iter().map(|binding| binding.solution(terms)).collect() }, generation)
    };
    matches.into_iter().map(instance).collect()
}

impl Binding {
    fn solution(&self, terms: &mut Terms) -> TermId {
        let Some((scale, rest)) = &self.solved else { return self.term };
        let exact = Linear::of(terms, self.term).plus(rest, &Number::MINUS_ONE).scaled(&(&Number::ONE / scale));
        let sort = terms.sort(self.variable);
        if sort == Sort::INT { floor(terms, &exact) } else { exact }.to_term(terms, sort)
    }
}

/// A pattern, with the ground term that it must equal. One at the top of a trigger may equal any.
type Goal = (TermId, Option<TermId>);

/// An operator, with the sort of its first operand. So reads have one head for each sort of array.
type Head = (Op, Sort);

/// Terms with their generations.
type Dated = Rc<Vec<(TermId, u32)>>;

struct Matcher<'a> {
    engine: &'a Engine,
    terms: &'a Terms,
    evaluator: Evaluator<'a>,
    /// The ground applications of each head with their generations, the oldest first: all of them, and those of each
    /// value. Of congruent terms the oldest stands for all.
    ground: FxHashMap<(Head, Option<Class>), Dated>,
    /// Each head with the values of the arguments that it is applied to.
    points: FxHashSet<(Head, Vec<Option<Class>>)>,
    classes: Classes,
    property: usize,
    /// How many more matches this property may have.
    room: usize,
    matches: Vec<Match>,
}

impl<'a> Matcher<'a> {
    fn new(
        engine: &'a Engine,
        terms: &'a Terms,
        generations: &Generations,
        mut evaluator: Evaluator<'a>,
    ) -> Matcher<'a> {
        let asserted = engine.asserted();
        let (mut ground, mut points) = (FxHashMap::<_, Rc<Vec<_>>>::default(), FxHashSet::default());
        let (mut applications, mut classes) = (evaluator.deciding_terms(asserted), Classes::default());
        applications.retain(|&term| is_application(terms, term));
        let mut applications: Vec<_> = applications.into_iter().map(|term| (term, generations.of(term))).collect();
        applications.sort_by_key(|application| application.1);
        for (term, generation) in applications {
            if points.insert(classes.point(terms, &mut evaluator, term)) && generation < generations.horizon {
                for class in [None, classes.of(terms, &mut evaluator, term)] {
                    Rc::make_mut(ground.entry((head(terms, term), class)).or_default()).push((term, generation));
                }
            }
        }
        Matcher { engine, terms, evaluator, ground, points, classes, property: 0, room: 0, matches: Vec::new() }
    }

    /// Finds the ways to meet `goals` that agree with `bindings`. Both are as they were afterwards.
    fn extend(&mut self, bindings: &mut Vec<Binding>, goals: &mut Vec<Goal>, generation: u32) -> Option<()> {
        self.evaluator.spend(4).filter(|()| self.room > 0)?;
        let Some(goal) = goals.pop() else {
            return self.record(bindings, generation);
        };
        let result = deep(|| self.meet(goal, bindings, goals, generation));
        goals.push(goal);
        result
    }

    /// Keeps a match, unless it is of no use.
    fn record(&mut self, bindings: &[Binding], generation: u32) -> Option<()> {
        let Property { variables, body, .. } = &self.engine.problem.properties.list[self.property];
        if self.is_satisfied(*body, generation) {
            return Some(());
        }
        let binding = |variable: &TermId| bindings.iter().find(|binding| binding.variable == *variable).cloned();
        let bindings: Vec<Binding> = variables.iter().map(binding).collect::<Option<_>>()?;
        let indices: Option<Args> = bindings.iter().map(|it| it.solved.is_none().then_some(it.term)).collect();
        if !indices.is_some_and(|indices| self.engine.has(&Instance { property: self.property, indices })) {
            self.room -= 1;
            self.matches.push(Match { property: self.property, bindings, generation });
        }
        Some(())
    }

    /// Whether `body` is true under the bindings. In an early generation it must be so at cells that the solver has
    /// chosen, since an instance that is true by luck may have the terms that the next match needs.
    fn is_satisfied(&mut self, body: TermId, generation: u32) -> bool {
        let terms = self.terms;
        self.evaluator.truth(body) == Some(true)
            && (generation >= EARLY_GENERATIONS
                || self.evaluator.deciding_terms(&[body]).into_iter().all(|term| {
                    !is_application(terms, term)
                        || self.points.contains(&self.classes.point(terms, &mut self.evaluator, term))
                }))
    }

    /// `None` if the search is over.
    fn meet(
        &mut self,
        (pattern, target): Goal,
        bindings: &mut Vec<Binding>,
        goals: &mut Vec<Goal>,
        generation: u32,
    ) -> Option<()> {
        let terms = self.terms;
        let class = target.and_then(|target| self.classes.of(terms, &mut self.evaluator, target));
        let is_bound = |variable: &TermId| bindings.iter().any(|binding| binding.variable == *variable);
        if target.is_some() && terms.free_variables(pattern).iter().all(is_bound) {
            if self.classes.of(terms, &mut self.evaluator, pattern) == class {
                self.extend(bindings, goals, generation)?;
            }
        } else if is_application(terms, pattern) {
            let candidates = self.ground.get(&(head(terms, pattern), class)).cloned().unwrap_or_default();
            for &(candidate, its_generation) in candidates.iter() {
                let (before, args) = (goals.len(), terms.args(pattern).iter().zip(terms.args(candidate)));
                goals.extend(args.rev().map(|(&it, &arg)| (it, Some(arg))));
                let result = self.extend(bindings, goals, generation.max(its_generation));
                goals.truncate(before);
                result?;
            }
        } else if let Some((binding, value)) = target.and_then(|term| self.solve(pattern, term)) {
            self.evaluator.bind(binding.variable, value);
            bindings.push(binding);
            let result = self.extend(bindings, goals, generation);
            bindings.pop();
            result?;
        }
        Some(())
    }

    /// The binding under which `pattern`, which is a variable or is linear in one, has the value of `term`.
    fn solve(&mut self, pattern: TermId, term: TermId) -> Option<(Binding, Value)> {
        let (terms, value) = (self.terms, self.evaluator.value(term)?);
        if terms.is_variable(pattern) {
            return Some((Binding { variable: pattern, term, solved: None }, value));
        }
        let mut rest = terms.sort(pattern).is_numeric().then(|| Linear::of(terms, pattern))?;
        let place = rest.parts.iter().position(|part| terms.is_variable(part.0))?;
        let (variable, scale) = rest.parts.remove(place);
        rest.parts.iter().all(|part| terms.is_ground(part.0)).then_some(())?;
        let solution = &(value.number()? - &self.evaluator.sum(&rest)?) / &scale;
        (solution.is_integer() || terms.sort(variable) == Sort::REAL).then_some(())?;
        Some((Binding { variable, term, solved: Some((scale, rest)) }, solution.into()))
    }
}

fn head(terms: &Terms, application: TermId) -> Head {
    (terms.op(application), terms.sort(terms.args(application)[0]))
}

/// A number for each value, since an array is dear to hash.
type Class = u32;

#[derive(Default)]
struct Classes {
    by_value: FxHashMap<Value, Class>,
    by_ground_term: FxHashMap<TermId, Class>,
}

impl Classes {
    fn of(&mut self, terms: &Terms, evaluator: &mut Evaluator, term: TermId) -> Option<Class> {
        if let Some(&known) = self.by_ground_term.get(&term) {
            return Some(known);
        }
        let count = self.by_value.len() as Class;
        let class = *self.by_value.entry(evaluator.value(term)?).or_insert(count);
        self.by_ground_term.extend(terms.is_ground(term).then_some((term, class)));
        Some(class)
    }

    fn point(&mut self, terms: &Terms, evaluator: &mut Evaluator, application: TermId) -> (Head, Vec<Option<Class>>) {
        (head(terms, application), terms.args(application).iter().map(|&arg| self.of(terms, evaluator, arg)).collect())
    }
}
