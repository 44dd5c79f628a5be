//! The last step, by the solver or by one of the ground procedures; then the proof or the model, and the verdict.

use super::{Block, Item, LONGEST_LIST, NARROW, Text, Writer, clipped, labelled, more};
use crate::counterexample::Indices;
use crate::diagnostic::counted;
use crate::explain::{
    Case, Cases, Conclusion, Derivation, Explanation, IndexSet, Interpretation, Needed, Projection, Rule, Run,
};
use crate::logic::{Sort, TermId};

/// The most arrays side by side in one table.
const COLUMNS: usize = 6;

impl Writer<'_> {
    pub(super) fn conclusion(&mut self) {
        let Explanation { run, conclusion, .. } = self.explanation;
        let formula = self.last_formula();
        let (number, method) = (if formula == "F₆" { 7 } else { 6 }, run.as_ref().map_or("", method));
        self.heading(format!("Step {number}: decide the quantifier-free formula{method}"));
        run.iter().for_each(|run| self.run(run));
        match conclusion {
            Conclusion::Unsat(needed) => self.proof(needed),
            Conclusion::Sat(interpretation) => self.model(interpretation),
        }
        let (verdict, expected) = (self.explanation.verdict(self.expected), self.expected);
        self.heading(format!("Verdict: {verdict}"));
        self.say(match verdict == expected {
            true => "The claim holds.".to_owned(),
            false => format!("The claim fails: it was expected to be {expected}."),
        });
    }

    fn run(&mut self, run: &Run) {
        const BACK_END: &str = "is decided with reads as uninterpreted functions";
        let (derivation, naming, adding) = match run {
            Run::Cases(Cases::Split(cases)) => return self.cases(cases),
            Run::Cases(Cases::Named(derivation)) => (
                derivation,
                "Splitting on each read over a write would give too many cases, so each gets a name.",
                "Its two cases define it.",
            ),
            Run::Lemmas(derivation) => (
                derivation,
                "Flattening (FlattS) gives each write a name.",
                "Ext gives a witness to arrays that may differ, and StoreRead says what was written. StoreTransD and \
                 StoreTransU carry a read down or up across a write, whenever the current model makes the array that is \
                 read equal to one side of it. The rules are applied until there is a contradiction or nothing new.",
            ),
            Run::Reduction(derivation) => (
                derivation,
                "Each write gets a name.",
                "Arrays that may differ get a witness. Each write is then spelled out at every index that the formula \
                 has, witnesses included.",
            ),
        };
        let Derivation { named, lemmas, needed } = derivation;
        if lemmas.is_empty() {
            return self.say(format!("There is no write and no comparison of arrays. The formula {BACK_END}."));
        }
        if !named.is_empty() {
            self.say(naming);
            self.stand_ins(named);
        }
        let mut marked = needed.as_ref().map(|needed| needed.formulas.clone()).unwrap_or_default();
        self.say(format!(
            "{adding}{}",
            if marked.is_empty() { "" } else { " A ★ marks what the contradiction needs." }
        ));
        self.marked_list(
            lemmas,
            |lemma| marked.remove(&lemma.formula),
            |this, lemma| labelled(rule(run, lemma.rule), Text::formula(&this.show(lemma.formula))),
        );
        self.say(format!("No write is left, and the result {BACK_END}."));
    }

    fn cases(&mut self, cases: &[Case]) {
        self.say(match cases[0].choices.is_empty() {
            true => {
                "There is no read over a write. Each read `a[i]` is taken as `f(i)`, with one function for each array."
            }
            false => {
                "A read `a⟨i ◁ v⟩[j]` is `v` if `i = j`, and `a[j]` if not. When no write is left, each read `a[i]` is \
                 taken as `f(i)`, with one function for each array."
            }
        });
        let shown = if self.all { cases.len() } else { cases.len().min(LONGEST_LIST / 2) };
        let (mut items, mut before) = (Vec::new(), &[][..]);
        // The case that settles the matter is the last.
        for (place, case) in cases.iter().enumerate().filter(|(place, _)| place + 1 < shown || place + 1 == cases.len())
        {
            if place + 1 == cases.len() && shown < cases.len() {
                items.push(more(cases.len() - shown).into());
                before = &[];
            }
            let shared = case.choices.iter().zip(before).take_while(|(now, then)| now == then).count();
            for (depth, choice) in case.choices.iter().enumerate().skip(shared) {
                let [condition, read, value] =
                    [choice.condition, choice.read, choice.value].map(|term| self.show(term));
                let text = match choice.condition {
                    TermId::TRUE => Text::new("$ is $", [&read, &value]),
                    _ => Text::new("if $, then $ is $", [&condition, &read, &value]),
                };
                items.push(Item { depth, ..text.into() });
            }
            let outcome = match &case.contradiction {
                Some(conjuncts) => Text::new("unsatisfiable, by $", [&self.commas(conjuncts.iter().copied())]),
                None => "satisfiable".into(),
            };
            items.push(Item { depth: case.choices.len(), ..outcome.into() });
            before = &case.choices;
        }
        self.blocks.push(Block::List(items));
    }

    fn proof(&mut self, needed: &Needed) {
        let (formula, instances) = (self.last_formula(), self.explanation.instantiation.instances());
        let (mut left, total) = (needed.formulas.clone(), counted(instances.len(), "instance"));
        let used: Vec<TermId> = instances.iter().copied().filter(|instance| left.remove(instance)).collect();
        let extent = match (used.len(), needed.is_minimal) {
            _ if instances.is_empty() => String::new(),
            (0, _) => " That takes no instance at all.".to_owned(),
            (1, true) => format!(" That takes 1 of the {total}:"),
            (some, true) => format!(" That takes {some} of the {total}, and none of these can be left out:"),
            (some, false) => format!(" That takes at most {some} of the {total}; time ran out for finding fewer:"),
        };
        self.say(format!("`{formula}` is unsatisfiable.{extent}"));
        self.marked_list(&used, |_| true, |this, &instance| Text::formula(&this.show(instance)).into());
    }

    fn model(&mut self, Interpretation { projections, values }: &Interpretation) {
        self.say(format!("`{}` is satisfiable.", self.last_formula()));
        self.heading(if projections.is_empty() { "The model" } else { "The model, by projection" });
        for (set, projection) in self.explanation.instantiation.sets.iter().zip(projections) {
            self.projection(set, projection);
        }
        let truth = if self.expected.is_about_validity() { "false" } else { "true" };
        let hypotheses = if self.explanation.hypotheses.is_empty() { "" } else { " and the hypotheses are true" };
        let under = if values.is_empty() { "." } else { " with" };
        self.say(format!("The evaluator confirms that `F`, as it was written, is {truth}{hypotheses}{under}"));
        self.list(values, |this, (symbol, value)| {
            Text::formula(&clipped(&format!("{} = {value}", this.name(*symbol)), this.width())).into()
        });
    }

    fn projection(&mut self, set: &IndexSet, projection: &Projection) {
        self.say(self.which(set).then(match set.sort {
            Sort::INT => {
                "The instances speak only of the index set. Any other index takes the elements of the nearest member \
                 below it, or of the least member if there is none below."
            }
            _ => "The instances speak only of the index set. Any other index takes the elements of the fresh one.",
        }));
        let cell = |text: String| Text::formula(&clipped(&text, NARROW));
        let shown = if self.all { projection.len() } else { projection.len().min(LONGEST_LIST) };
        for first in (0..set.arrays.len().max(1)).step_by(COLUMNS) {
            let columns = first..set.arrays.len().min(first + COLUMNS);
            let arrays = set.arrays[columns.clone()].iter();
            let reads =
                arrays.map(|&(array, offset)| cell(format!("{}[{}]", self.show(array), self.plus("·", offset))));
            let mut rows = vec![["members", "value", "stands for"].map(Text::from).into_iter().chain(reads).collect()];
            for point in &projection[..shown] {
                let members = cell(self.commas(point.members.iter().copied()));
                let covers = match &point.covers {
                    Indices::Rest => "all others".into(),
                    Indices::Range(None, None) => "all".into(),
                    indices => cell(indices.to_string()),
                };
                let cells = point.cells[columns.clone()].iter().map(|value| cell(value.to_string()));
                rows.push([members, cell(point.value.to_string()), covers].into_iter().chain(cells).collect());
            }
            self.blocks.push(Block::Table(rows));
        }
        if shown < projection.len() {
            self.say(more(projection.len() - shown));
        }
    }
}

fn method(run: &Run) -> &'static str {
    match run {
        Run::Lemmas(_) => ", by inference rules",
        Run::Cases(_) => ", by cases",
        Run::Reduction(_) => ", by reduction to equality",
    }
}

fn rule(run: &Run, rule: Rule) -> &'static str {
    match rule {
        Rule::Ext if matches!(run, Run::Reduction(_)) => "witness",
        Rule::Ext => "Ext",
        Rule::StoreRead => "StoreRead",
        Rule::StoreTransD => "StoreTransD",
        Rule::StoreTransU => "StoreTransU",
        Rule::Write => "write",
        Rule::ReadOverWrite => "",
    }
}
